#include "syntax/indexing.hpp"

namespace pavane {

Term Indexing::defined() const {
  if (collection.sort().kind == Sort::Map) return Term::make(Op::In, {index, collection});
  Term below_length = Term::make(Op::Less, {index, Term::make(Op::Length, {collection})});
  if (index.is_constant() && std::get<Integer>(index.value()) >= 0) return below_length;
  return conjoin({Term::make(Op::LessEqual, {Term::integer(0), index}), below_length});
}

Indexing substitute(Indexing indexing, const Substitution& values) {
  for (Term* part : {&indexing.guard, &indexing.collection, &indexing.index}) *part = substitute(*part, values);
  return indexing;
}

}  // namespace pavane

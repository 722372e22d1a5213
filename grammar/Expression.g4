// Expressions, and the types and payloads that carry them. Scribble, its annotations and DOT labels share these rules.
parser grammar Expression;

// Flat, so that a long formula needs neither lookahead nor stack. Precedence is given by the table in
// src/syntax/reader/precedence.cpp.
expression
  : operands+=operand
    ( ( operators+=( '<=>' | '=>' | '||' | '&&' | '=' | '==' | '<>' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | '..' | '&'
                   | '+' | '-' | '*' | '/' | '%' | '**' )
      | operators+='not' 'in'
      | operators+='?' consequents+=expression ':'
      )
      operands+=operand
    )*
  ;

operand
  : prefixes+=prefix*
    ( literal=(INTEGER | DECIMAL | NUMBERED_NAME | STRING | 'true' | 'false')
    | word=name
    | '(' inner=expression? ')'
    | opening='[' (items+=entry (',' items+=entry)* ','?)? ']'
    | opening='{' (items+=entry (',' items+=entry)* ','?)? '}'
    )
    suffixes+=suffix*
  ;

prefix: '-' | '!' | 'not' | quantified=quantifier;

quantifier: ('exists' | 'forall') variables+=boundVariable (',' variables+=boundVariable)* ('.' | MEMBER);

// A dot with a space beside it ends the type, so that the body may start with `m.amount`.
boundVariable
  : variable=name
    ( ':' parts+=name (MEMBER parts+=name)* typeArguments=bindingsInAngles? ('{' refinement=expression '}')?
    | 'in' domain=expression
    )
  ;

// .amount, [i], [k := v], (a, b), (i in 1..3 . A), { amount: 5 }
suffix
  : MEMBER member=name
  | '[' index=expression (':=' value=expression)? ']'
  | '(' (values=expressions ('.' value=expression)?)? ')'
  | '{' fields+=name ':' contents+=expression (',' fields+=name ':' contents+=expression)* ','? '}'
  ;

entry: key=expression (':' value=expression)?;

expressions: items+=expression (',' items+=expression)*;

// [n + 1, 0], [paid := paid + n]
arguments: '[' (items+=argument (',' items+=argument)*)? ']';

argument: (target=name ':=')? value=expression;

// m, 2a(int), (x: int{x > 0})
signature
  : parts+=tag (('.' | MEMBER) parts+=tag)* values=payload?
  | values=payload
  ;

payload: '(' (items+=field (',' items+=field)*)? ')';

// In `total = qty * price`, the name is read as a type that has no variable.
field
  : declared=binding ('=' value=expression)?
  | indexed=name at=subscript '=' value=expression
  | '=' forwarded=indexedName
  ;

// int, x: int{x > 0}, x: (v: int{v > 0}), xs: list<int>
binding
  : (names+=indexedName ':')*
    (sort=qualifiedName typeArguments=bindingsInAngles? ('{' refinement=expression '}')? | '(' inner=binding ')')
  ;

bindingsInAngles: '<' items+=binding (',' items+=binding)* '>';

// [n<A, B>: int{n >= 0} = 0]
parameters: '[' (marks+=silence? items+=parameter (',' marks+=silence? items+=parameter)*)? ']';

// What nuScr's projections put before a value that the role does not see.
silence: '(' 'silent' ')';

parameter
  : variable=indexedName ('<' trackers+=indexedName (',' trackers+=indexedName)* '>' | '<' '>' | '<>')? ':' sort=binding
    ('=' initial=expression)?
  ;

measure: 'decreases' values=expressions;

definition: 'let' variable=indexedName (':' declared=binding)? '=' value=expression;

claim: 'assert' condition=expression;

// P[2], P[*], v[i]
indexedName: word=name at=subscript?;

indexedTag: word=tag at=subscript?;

subscript: '[' (value=expression | every='*') ']';

qualifiedName: parts+=name (('.' | MEMBER) parts+=name)*;

tag: name | INTEGER | DECIMAL | NUMBERED_NAME | 'not' | 'true' | 'false';

// A keyword is one only where a name could not stand.
name
  : NAME | HOLE | 'after' | 'and' | 'as' | 'assert' | 'at' | 'aux' | 'choice' | 'connect' | 'const' | 'continue' | 'data'
  | 'decreases' | 'disconnect' | 'do' | 'ends' | 'enum' | 'exists' | 'explicit' | 'forall' | 'foreach' | 'from'
  | 'function' | 'global' | 'if' | 'import' | 'in' | 'injective' | 'it' | 'leads' | 'let' | 'module' | 'needs'
  | 'network' | 'never' | 'or' | 'par' | 'possible' | 'property' | 'protocol' | 'rec' | 'record' | 'role' | 'sig' | 'to'
  | 'type' | 'where' | 'accept' | 'local' | 'projects' | 'request' | 'self' | 'silent' | END
  ;

wholeExpression: value=expression EOF;

wholeBindings: items+=binding (',' items+=binding)* EOF;

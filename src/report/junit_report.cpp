#include "report/junit_report.hpp"

#include <fmt/core.h>

#include "report/characters.hpp"
#include "report/diagnostic_text.hpp"
#include "report/text_report.hpp"

namespace pavane {
namespace {

struct TestCases {
  std::string xml;
  std::size_t tests = 0;
  std::size_t failures = 0;
  std::size_t errors = 0;

  std::string counts() const {
    return fmt::format(R"(tests="{}" failures="{}" errors="{}" skipped="0")", tests, failures, errors);
  }

  void add_case(std::string_view group, std::string_view name, const Span& span, const std::string& content) {
    ++tests;
    xml += fmt::format(R"(    <testcase classname="{}" name="{}" file="{}" line="{}")", markup_text(group),
                       markup_text(name), markup_text(span.file->path()), span.line);
    xml += content.empty() ? "/>\n" : ">\n      " + content + "\n    </testcase>\n";
  }

  void add_suite(std::string_view name, const TestCases& suite) {
    tests += suite.tests;
    failures += suite.failures;
    errors += suite.errors;
    xml +=
        fmt::format("  <testsuite name=\"{}\" {}>\n{}  </testsuite>\n", markup_text(name), suite.counts(), suite.xml);
  }
};

std::string problem_element(std::string_view tag, std::string_view type, std::string_view message,
                            std::string_view text) {
  return fmt::format(R"(<{0} type="{1}" message="{2}">{3}</{0}>)", tag, type, markup_text(message), markup_text(text));
}

std::string remark_element(std::string_view text) { return "<system-out>" + markup_text(text) + "</system-out>"; }

// The file is part of the class name, since CI services take cases with the same class and name for one.
TestCases obligation_cases(const ProtocolReport& report, const std::string& group) {
  TestCases cases;
  for (const Obligation& obligation : report.obligations) {
    std::string content;
    if (obligation.verdict != Verdict::Holds) {
      const std::string text = obligation_text(obligation, {});
      if (obligation.severity == Severity::Warning) {
        content = remark_element(text);
      } else if (obligation.verdict == Verdict::Fails) {
        ++cases.failures;
        content = problem_element("failure", to_string(obligation.kind), obligation.message, text);
      } else {
        ++cases.errors;
        content = problem_element("error", "unknown", obligation.message, text);
      }
    }
    cases.add_case(group, obligation.id, place_of(obligation, report), content);
  }
  return cases;
}

TestCases diagnostic_cases(const FileReport& file) {
  TestCases cases;
  for (const Diagnostic& diagnostic : file.diagnostics) {
    const bool error = diagnostic.severity == Severity::Error;
    const std::string text = diagnostic_text(diagnostic, {});
    cases.errors += error ? 1 : 0;
    cases.add_case(file.source->path(), fmt::format("input {} {}", to_string(diagnostic.severity), cases.tests + 1),
                   diagnostic.span.file ? diagnostic.span : Span{file.source},
                   error ? problem_element("error", "input-error", diagnostic.message, text) : remark_element(text));
  }
  return cases;
}

}  // namespace

std::string junit_report(const Report& report) {
  TestCases all;
  for (const FileReport& file : report) {
    if (!file.diagnostics.empty()) all.add_suite(file.source->path(), diagnostic_cases(file));
    for (const ProtocolReport& protocol : file.protocols) {
      const std::string name = file.source->path() + ":" + protocol.automaton->name();
      all.add_suite(name, obligation_cases(protocol, name));
    }
  }
  return fmt::format("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"pavane\" {}>\n{}</testsuites>\n",
                     all.counts(), all.xml);
}

}  // namespace pavane

// The reading thread does whatever needs no solver. Checks, hovers and code actions each have a worker.
#include "lsp/server.hpp"

#include "checks/compatible.hpp"
#include "lsp/features.hpp"
#include "lsp/worker.hpp"
#include "report/report.hpp"
#include "syntax/decode.hpp"

namespace pavane::lsp {
namespace {

// Someone is waiting for these, with the pointer still or a menu open.
constexpr double kHoverSeconds = 2;
constexpr double kActionSeconds = 10;
// After this long, the diagnostics of the last version are replaced by those of the readers alone.
constexpr std::chrono::milliseconds kPatience{500};

Json capabilities() {
  constexpr int kWholeText = 1;
  return {{"positionEncoding", "utf-16"},
          {"textDocumentSync", {{"openClose", true}, {"change", kWholeText}, {"save", true}}},
          {"hoverProvider", true},
          {"definitionProvider", true},
          {"referencesProvider", true},
          {"renameProvider", {{"prepareProvider", true}}},
          {"documentSymbolProvider", true},
          {"completionProvider", {{"triggerCharacters", Json::array({"."})}}},
          {"documentFormattingProvider", true},
          {"codeActionProvider", {{"codeActionKinds", Json::array({"quickfix"})}}}};
}

std::string changed_text(std::string text, const Json& changes) {
  for (const Json& change : changes.get_ref<const Json::array_t&>()) {
    auto inserted = change.at("text").get<std::string>();
    if (!change.contains("range")) {
      text = std::move(inserted);
      continue;
    }
    const SourceFile file("", decode_text(text).value_or(text));
    const std::uint32_t begin = offset_of(file, change["range"].at("start"));
    text = std::string(file.text())
               .replace(begin, std::max(begin, offset_of(file, change["range"].at("end"))) - begin, inserted);
  }
  return text;
}

class Server {
 public:
  Server(int input, int output, const Options& options)
      : connection_(input, output), workspace_(options.load), timeout_(options.timeout) {}

  bool run() {
    while (!exiting_) {
      try {
        const auto message = connection_.receive();
        if (!message) break;
        dispatch(*message);
      } catch (const RequestError& error) {
        connection_.refuse(nullptr, error.code, error.what());
      }
    }
    return shut_down_;
  }

 private:
  void dispatch(const Json& message) {
    if (!message.is_object()) throw RequestError(ErrorCode::InvalidRequest, "a message is an object");
    const Json id = message.value("id", Json());
    if (!id.is_null() && !id.is_string() && !id.is_number())
      throw RequestError(ErrorCode::InvalidRequest, "an id is a number or a string");
    const Json method = message.value("method", Json());
    if (method.is_null() && (message.contains("result") || message.contains("error"))) return;
    if (!method.is_string()) return connection_.refuse(id, ErrorCode::InvalidRequest, "a message has a method");
    const Json parameters = message.value("params", Json::object());
    if (message.contains("id")) return request(id, method.get<std::string>(), parameters);
    try {
      notice(method.get<std::string>(), parameters);
    } catch (const std::exception& error) {
      connection_.send({{"method", "window/logMessage"},
                        {"params", {{"type", 1}, {"message", method.get<std::string>() + ": " + error.what()}}}});
    }
  }

  void request(const Json& id, const std::string& method, const Json& parameters) {
    static const std::map<std::string, Json (*)(const Workspace&, const Json&)> quick{
        {"textDocument/definition", definition},
        {"textDocument/references", references},
        {"textDocument/prepareRename", prepare_rename},
        {"textDocument/rename", rename_everywhere},
        {"textDocument/documentSymbol", document_symbols},
        {"textDocument/completion", completion},
        {"textDocument/formatting", formatting}};
    if (method == "initialize" && !initialised_) return connection_.answer(id, [&] { return initialise(parameters); });
    if (!initialised_) return connection_.refuse(id, ErrorCode::NotInitialised, "the first request is 'initialize'");
    if (shut_down_ || method == "initialize")
      return connection_.refuse(id, ErrorCode::InvalidRequest, "it is too late for " + method);
    if (method == "shutdown") {
      shut_down_ = true;
      return connection_.answer(id, [] { return Json(); });
    }
    if (method == "textDocument/hover") return answer_later(hovers_, id, hover, parameters, kHoverSeconds);
    if (method == "textDocument/codeAction")
      return answer_later(actions_, id, code_actions, parameters, kActionSeconds);
    const auto found = quick.find(method);
    if (found == quick.end()) return connection_.refuse(id, ErrorCode::NoSuchMethod, "there is no method " + method);
    connection_.answer(id, [&] { return found->second(workspace_, parameters); });
  }

  void answer_later(Worker& worker, const Json& id, Json (*feature)(const Workspace&, const Json&, const Deadline&),
                    const Json& parameters, double seconds) {
    worker.submit(id.dump(), seconds,
                  [this, id, feature, parameters, workspace = workspace_](const Deadline& deadline) {
                    connection_.answer(id, [&] {
                      Json result = deadline.cancelled() ? Json() : feature(workspace, parameters, deadline);
                      if (deadline.cancelled()) throw RequestError(ErrorCode::Cancelled, "the request was cancelled");
                      return result;
                    });
                  });
  }

  Json initialise(const Json& parameters) {
    const auto at = [&](const char* path) {
      const Json::json_pointer pointer(path);
      return parameters.contains(pointer) ? parameters.at(pointer) : Json();
    };
    for (const Json& folder : at("/workspaceFolders"))
      workspace_.add_folder(path_of(folder.at("uri").get<std::string>()));
    if (at("/workspaceFolders").empty() && at("/rootUri").is_string())
      workspace_.add_folder(path_of(at("/rootUri").get<std::string>()));
    can_watch_ = at("/capabilities/workspace/didChangeWatchedFiles/dynamicRegistration") == true;
    initialised_ = true;
    return {{"capabilities", capabilities()}, {"serverInfo", {{"name", "pavane"}, {"version", version()}}}};
  }

  void notice(const std::string& method, const Json& parameters) {
    exiting_ = method == "exit";
    if (!initialised_ || shut_down_) return;
    const auto uri = [&] { return parameters.at("textDocument").at("uri").get<std::string>(); };
    const auto version = [&] { return parameters.at("textDocument").value("version", Json()); };
    if (method == "initialized" && can_watch_) {
      const Json watchers = Json::array({{{"globPattern", "**/*.{scr,nuscr,spr,scribble,dot,gv}"}}});
      const Json registration{{"id", "modules"},
                              {"method", "workspace/didChangeWatchedFiles"},
                              {"registerOptions", {{"watchers", watchers}}}};
      connection_.send({{"id", "watch"},
                        {"method", "client/registerCapability"},
                        {"params", {{"registrations", Json::array({registration})}}}});
    } else if (method == "textDocument/didOpen") {
      update(uri(), parameters.at("textDocument").at("text").get<std::string>(), version());
    } else if (method == "textDocument/didChange") {
      update(uri(), changed_text(workspace_.document_in(parameters)->text, parameters.at("contentChanges")), version());
    } else if (method == "textDocument/didClose") {
      const DocumentPointer closed = workspace_.document_in(parameters);
      checks_.cancel(closed->identity);
      workspace_.close(uri());
      publish(*closed, Json::array());
      recheck_importers(uri());
    } else if (method == "textDocument/didSave") {
      recheck_importers(uri());
    } else if (method == "workspace/didChangeWatchedFiles") {
      for (const Json& change : parameters.at("changes")) recheck_importers(change.at("uri").get<std::string>());
    } else if (method == "$/cancelRequest") {
      for (Worker* worker : {&hovers_, &actions_}) worker->cancel(parameters.at("id").dump());
    }
  }

  void update(const std::string& uri, std::string text, Json version) {
    checks_.cancel(identity_of(path_of(uri)));
    check(workspace_.open(uri, std::move(text), std::move(version)));
    recheck_importers(uri);
  }

  void recheck_importers(const std::string& uri) {
    for (const DocumentPointer& importer : workspace_.importers_of(path_of(uri))) {
      checks_.cancel(importer->identity);
      check(workspace_.open(importer->uri, importer->text, importer->version));
    }
  }

  void check(const DocumentPointer& document) {
    const bool nothing_to_check = document->loaded.protocols.empty() && document->locals.empty();
    if (document->loaded.has_errors() || nothing_to_check)
      publish(*document, diagnostics_of(workspace_, *document, {}));
    if (nothing_to_check) return;
    checks_.submit(document->identity, timeout_, [this, document, workspace = workspace_](const Deadline& deadline) {
      const auto is_stale = [&] { return deadline.cancelled(); };
      std::vector<ProtocolReport> reports;
      auto impatient_at = Deadline::Clock::now() + kPatience;
      CheckOptions options;
      options.on_progress = [&](std::size_t /*done*/, std::size_t /*total*/) {
        if (Deadline::Clock::now() < impatient_at) return;
        impatient_at = Deadline::Clock::time_point::max();
        publish(*document, diagnostics_of(workspace, *document, reports), is_stale);
      };
      try {
        for (const auto& automaton : document->loaded.protocols) {
          if (!is_stale()) reports.push_back(checker_.check(automaton, options, deadline));
        }
        for (const LocalProtocol& local : document->locals) {
          Solver solver;
          solver.set_deadline(deadline);
          if (!is_stale()) reports.push_back(check_conformance(local, {}, solver));
        }
        if (!is_stale()) publish(*document, diagnostics_of(workspace, *document, reports), is_stale);
      } catch (const std::exception& error) {
        const Diagnostic failure =
            error_in(document->loaded.source, std::string("the file was not checked: ") + error.what());
        publish(*document, Json::array({diagnostic_of(workspace, *document, failure)}), is_stale);
      }
    });
  }

  void publish(const Document& document, const Json& diagnostics, const std::function<bool()>& unless = {}) {
    Json parameters{{"uri", document.uri}, {"diagnostics", diagnostics}};
    if (!document.version.is_null()) parameters["version"] = document.version;
    connection_.send({{"method", "textDocument/publishDiagnostics"}, {"params", parameters}}, unless);
  }

  Connection connection_;
  Workspace workspace_;
  double timeout_;
  bool initialised_ = false;
  bool can_watch_ = false;
  bool shut_down_ = false;
  bool exiting_ = false;
  Checker checker_;  // only `checks_` uses it
  // Last, so that their jobs end before what those use.
  Worker checks_;
  Worker hovers_;
  Worker actions_;
};

}  // namespace

bool serve(int input, int output, const Options& options) { return Server(input, output, options).run(); }

}  // namespace pavane::lsp

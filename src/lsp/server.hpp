#pragma once

#include "automaton/load.hpp"

namespace pavane::lsp {

struct Options {
  LoadOptions load;
  double timeout = 0;  // for the check of one file; 0 is none
};

// Until `exit` or the end of the input. Returns whether the client asked it to shut down first.
bool serve(int input, int output, const Options& options);

}  // namespace pavane::lsp

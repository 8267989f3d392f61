#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "golden/replay/ending.h"
#include "support/files/files.h"
#include "tools/grader/result.h"
#include "tools/submission/build/program.h"
#include "tools/submission/inspect/backtrace.h"
#include "tools/submission/source_line.h"

namespace buddylab {

// The text of a line, or nothing if there is no such line.
std::string_view text_of(const Files& sources, const SourceLine& line);

// Adds a line of `sources` to `lines`, unless it is there already or the list is full.
void blame(std::vector<BlamedLine>& lines, const Files& sources, const SourceLine& line,
           const std::string& why);

// The same, but at the top of the list, from which the last line drops if it is full.
void blame_first(std::vector<BlamedLine>& lines, const Files& sources, const SourceLine& line,
                 const std::string& why);

// Adds the nearest lines above `use`, in its function, that set the variables which it names.
void blame_definitions(std::vector<BlamedLine>& lines, const Files& sources, const SourceLine& use);

// The line on which `function` is defined. It is the last resort, for a failure that points to no
// line within the function.
std::vector<BlamedLine> line_of_function(
    const Program& program, const std::string& function,
    const std::string& why = "The call that goes wrong is to this function.");

// The lines at which a compiler's messages report errors.
std::vector<BlamedLine> lines_of_errors(const Files& sources, std::string_view messages);

// Adds the place at which a call stopped, and then its callers. `profile` is that of the call, from
// the instrumented build, and `ending` is how the call ended in the plain build.
void blame_backtrace(std::vector<BlamedLine>& lines, const Program& program,
                     const CallProfile& profile, const Ending& ending);

}  // namespace buddylab

#pragma once

#include <string>
#include <utility>
#include <vector>

#include "support/files/files.h"
#include "support/text/template.h"
#include "tools/grader/heap_picture.h"

namespace buddylab {

// What heap.html needs to show a picture, and the `sources` of heap_scripts.html.
TemplateData picture_data(const HeapPicture& picture);
std::string sources_data(const Files& sources);

// A page that steps through one trace. Each picture has the name of its allocator, if a submission
// has several. `verdict` says what went wrong, if anything was judged.
std::string render_run_page(const std::string& title,
                            const std::vector<std::pair<std::string, HeapPicture>>& pictures,
                            const Files& sources, const std::string& verdict);

}  // namespace buddylab

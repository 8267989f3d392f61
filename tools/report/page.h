#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files.h"
#include "support/template.h"

namespace buddylab {

// Fills in the template `own_files[name]`, which may include the files of tools/report/pages too.
// Every page starts with head.html, which needs a `title`, and loads nothing from elsewhere.
std::string render_page(const std::string& name, const TemplateData& data, Files own_files = {});

// A sentence as the list that prose.html shows: what stands between backticks is code.
std::vector<TemplateData> prose(std::string_view text);

// A share from 0 to 1 as the `percent` that bar.html shows.
std::string percent_of(double share);

// Each string as the `text` of an item.
std::vector<TemplateData> text_items(const std::vector<std::string>& texts);

}  // namespace buddylab

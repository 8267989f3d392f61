#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/files/files.h"
#include "support/text/template.h"

namespace buddylab {

// Fills in the template `own_files[name]`, which may include the files of tools/report/pages too.
// Every page starts with head.html, which needs a `title`, and loads nothing from elsewhere.
std::string render_page(const std::string& name, const TemplateData& data, Files own_files = {});

// Splits text into the list of parts that prose.html shows. Text between backticks is marked
// as code.
std::vector<TemplateData> prose(std::string_view text);

// Converts a share from 0 to 1 into the `percent` value that bar.html shows.
std::string percent_of(double share);

// Makes a template list with one item for each string, which is that item's `text`.
std::vector<TemplateData> text_items(const std::vector<std::string>& texts);

}  // namespace buddylab

#include "tools/report/formats.h"

#include <algorithm>

#include "support/files/files.h"
#include "support/text/text.h"
#include "tools/grader/result.h"
#include "tools/report/findings.h"
#include "tools/report/json.h"
#include "tools/report/junit.h"
#include "tools/report/platforms.h"
#include "tools/report/student_page.h"
#include "tools/report/text.h"

namespace buddylab {
namespace {

using Renderer = std::string (*)(const Result&);

constexpr std::pair<std::string_view, Renderer> kFormats[] = {
    {"json", render_json},       {"html", [](const Result& result) { return render_html(result); }},
    {"junit", render_junit},     {"gradescope", render_gradescope},
    {"autolab", render_autolab}, {"prairielearn", render_prairielearn},
};

}  // namespace

std::vector<std::string> format_names() {
  std::vector<std::string> names = {"text"};
  for (const auto& [name, renderer] : kFormats) names.emplace_back(name);
  return names;
}

std::string render(const Result& result, std::string_view format, const TextStyle& style) {
  for (const auto& [name, renderer] : kFormats) {
    if (name == format) return renderer(result);
  }
  return render_text(result, style);
}

Files reproducer_files(const Result& result) {
  Files files;
  for (const Finding& finding : findings(result)) {
    const Check& check = *finding.example;
    if (check.reproducer.empty()) continue;
    std::string name = check.name;
    std::ranges::replace(name, '/', '-');
    std::string& text =
        files[name + (check.reproducer_language == ReproducerLanguage::kTrace ? ".trace" : ".txt")];
    const std::string message = check.title + "\n" + check.message();
    for (const std::string_view line : split_lines(message))
      text += "# " + std::string(line) + "\n";
    text += check.reproducer;
  }
  return files;
}

}  // namespace buddylab

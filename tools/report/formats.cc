#include "tools/report/formats.h"

#include <fmt/core.h>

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
    {"json", render_json},
    {"html", [](const Result& result) { return render_html(result); }},
    {"junit", render_junit},
    {"gradescope", render_gradescope},
    {"autolab", render_autolab},
    {"prairielearn", render_prairielearn},
    {"markdown", render_markdown},
};

// The words of `title`, with hyphens between them.
std::string file_stem_for(std::string_view title) {
  constexpr std::size_t kLongest = 100;
  std::string stem;
  for (const char letter : lower(title.substr(0, kLongest))) {
    if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') || letter == '_')
      stem += letter;
    else if (!stem.empty() && !stem.ends_with('-'))
      stem += '-';
  }
  if (stem.ends_with('-')) stem.pop_back();
  return stem.empty() ? "finding" : stem;
}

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
    const std::string stem = file_stem_for(finding.title());
    const char* const extension =
        check.reproducer_language == ReproducerLanguage::kTrace ? ".trace" : ".txt";
    std::string name = stem + extension;
    for (int copy = 2; files.contains(name); ++copy)
      name = fmt::format("{}-{}{}", stem, copy, extension);
    std::string& text = files[name];
    const std::string message = check.title + "\n" + check.message();
    for (const std::string_view line : split_lines(message))
      text += "# " + std::string(line) + "\n";
    text += check.reproducer;
  }
  return files;
}

}  // namespace buddylab

#include "tools/report/page.h"

#include <fmt/core.h>

#include "support/files/files.h"
#include "support/text/template.h"
#include "tools/report/page_files.h"

namespace buddylab {

std::string render_page(const std::string& name, const TemplateData& data, Files own_files) {
  own_files.insert(report_page_files().begin(), report_page_files().end());
  return render_template(own_files, name, data);
}

std::vector<TemplateData> prose(std::string_view text) {
  std::vector<TemplateData> parts;
  for (;;) {
    const std::size_t open = text.find('`');
    const std::size_t close = open == std::string_view::npos ? open : text.find('`', open + 1);
    if (close == std::string_view::npos) break;
    parts.push_back({{"text", text.substr(0, open)}, {"is_code", false}});
    parts.push_back({{"text", text.substr(open + 1, close - open - 1)}, {"is_code", true}});
    text.remove_prefix(close + 1);
  }
  parts.push_back({{"text", text}, {"is_code", false}});
  return parts;
}

std::string percent_of(double share) { return fmt::format("{:.0f}", 100 * share); }

std::vector<TemplateData> text_items(const std::vector<std::string>& texts) {
  return items_of(texts, [](const std::string& text) { return TemplateData{{"text", text}}; });
}

}  // namespace buddylab

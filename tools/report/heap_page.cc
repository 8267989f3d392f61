#include "tools/report/heap_page.h"

#include "support/text/text.h"
#include "tools/report/json.h"
#include "tools/report/page.h"

namespace buddylab {
namespace {

// In a <script>, only a "<" can end the element, and in JSON that only occurs inside a string.
std::string for_script(const std::string& json) { return replace_all(json, "<", "\\u003c"); }

}  // namespace

TemplateData picture_data(const HeapPicture& picture) {
  return {{"json", for_script(render_json(picture))}, {"remark", picture.remark}};
}

std::string sources_data(const Files& sources) { return for_script(render_json(sources)); }

std::string render_run_page(const std::string& title,
                            const std::vector<std::pair<std::string, HeapPicture>>& pictures,
                            const Files& sources, const std::string& verdict) {
  const auto part_data = [&](const std::pair<std::string, HeapPicture>& part) {
    TemplateData data = picture_data(part.second);
    data["name"] = pictures.size() > 1 ? part.first : "";
    data["calls"] = items_of(part.second.steps, [](const HeapPicture::Step& step) {
      return TemplateData{{"text", step.call}};
    });
    return data;
  };
  return render_page("run.html", {{"title", title},
                                  {"verdict", verdict},
                                  {"parts", items_of(pictures, part_data)},
                                  {"sources", sources_data(sources)}});
}

}  // namespace buddylab

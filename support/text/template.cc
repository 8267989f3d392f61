#include "support/text/template.h"

#include <kainjow/mustache.hpp>
#include <stdexcept>

#include "support/files/files.h"
#include "support/text/text.h"

namespace buddylab {
namespace {

namespace mustache = kainjow::mustache;

mustache::data to_mustache(const TemplateData& data) {
  mustache::data object;
  for (const auto& [name, value] : data) {
    mustache::data list(mustache::data::type::list);
    for (const TemplateData& item : value.items) list.push_back(to_mustache(item));
    object.set(name, value.text.empty() ? list : mustache::data(value.text));
  }
  return object;
}

}  // namespace

std::string render_template(const Files& files, const std::string& name, const TemplateData& data) {
  mustache::data values = to_mustache(data);
  for (const auto& [path, text] : files) {
    values.set(path, mustache::partial([&text = text] {
                 return text.substr(0, text.size() - (text.ends_with('\n') ? 1 : 0));
               }));
  }
  mustache::mustache page(files.at(name));
  page.set_custom_escape(
      [](const std::string& text) { return mustache::html_escape(printable(text)); });
  std::string rendered = page.render(values);
  if (!page.is_valid())
    throw std::logic_error("the template " + name + ": " + page.error_message());
  return rendered;
}

}  // namespace buddylab

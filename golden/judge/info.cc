#include "golden/judge/info.h"

#include <charconv>

#include "allocator/heap.h"
#include "support/text/text.h"

namespace buddylab {

std::vector<std::string> significant_lines(std::string_view text, Whitespace whitespace) {
  std::vector<std::string> lines;
  for (const std::string_view line : split_lines(text)) {
    const std::string_view core = trim(line);
    if (whitespace == Whitespace::kExact) {
      lines.emplace_back(line);
    } else if (!core.empty()) {
      lines.emplace_back(line.begin(), core.end());
      if (whitespace == Whitespace::kAny) {
        std::erase_if(lines.back(), [](char c) { return c == ' ' || c == '\t'; });
      }
    }
  }
  if (whitespace == Whitespace::kExact && !text.empty() && !text.ends_with('\n')) {
    lines.back() += " (with no newline)";
  }
  return lines;
}

std::string InfoFormat::line(bool is_used, std::string_view size) const {
  std::string text = is_used ? used : free;
  return text.replace(text.find(kSize), kSize.size(), size);
}

std::string format_info(const std::vector<Block>& blocks, const InfoFormat& format) {
  std::string text;
  for (const Block& block : blocks)
    text += format.line(block.allocated, std::to_string(block.size)) + "\n";
  return text;
}

std::optional<std::vector<Block>> parse_info(std::string_view output, const InfoFormat& format) {
  const std::string used = significant_lines(format.used, Whitespace::kAny).at(0);
  const std::string free = significant_lines(format.free, Whitespace::kAny).at(0);
  const auto size_in = [](std::string_view line,
                          std::string_view form) -> std::optional<std::uint64_t> {
    const std::size_t at = form.find(InfoFormat::kSize);
    if (!line.starts_with(form.substr(0, at))) return std::nullopt;
    std::uint64_t size = 0;
    const auto [end, error] = std::from_chars(line.begin() + at, line.end(), size);
    const bool is_whole = error == std::errc() && std::string_view(end, line.end()) ==
                                                      form.substr(at + InfoFormat::kSize.size());
    return is_whole ? std::optional(size) : std::nullopt;
  };
  std::vector<Block> blocks;
  std::uint64_t offset = 0;
  for (const std::string& line : significant_lines(output, Whitespace::kAny)) {
    const std::optional<std::uint64_t> used_size = size_in(line, used);
    const std::optional<std::uint64_t> size = used_size ? used_size : size_in(line, free);
    if (!size) return std::nullopt;
    blocks.push_back({offset, *size, used_size.has_value()});
    offset += *size;
  }
  return blocks;
}

}  // namespace buddylab

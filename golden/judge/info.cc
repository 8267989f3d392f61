#include "golden/judge/info.h"

#include <charconv>

#include "allocator/heap.h"
#include "support/text.h"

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

std::string format_info(const std::vector<Block>& blocks) {
  std::string text;
  for (const Block& block : blocks) {
    text += (block.allocated ? "allocated " : "free ") + std::to_string(block.size) + "\n";
  }
  return text;
}

std::optional<std::vector<Block>> parse_info(std::string_view output) {
  std::vector<Block> blocks;
  std::uint64_t offset = 0;
  for (const std::string& line : significant_lines(output, Whitespace::kAny)) {
    Block block{.offset = offset, .allocated = line.starts_with("allocated")};
    if (!block.allocated && !line.starts_with("free")) return std::nullopt;
    const std::string_view digits = std::string_view(line).substr(block.allocated ? 9 : 4);
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), block.size);
    if (error != std::errc() || end != digits.end()) return std::nullopt;
    offset += block.size;
    blocks.push_back(block);
  }
  return blocks;
}

}  // namespace buddylab

#include "golden/text.h"

#include <fmt/core.h>
#include <utf8.h>

#include <algorithm>
#include <iterator>

namespace buddylab {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kReplacement = 0xFFFD;
constexpr char32_t kByteOrderMark = 0xFEFF;

// Windows-1252 is Latin-1 but for these, the bytes from 0x80 on.
constexpr std::u32string_view kWindowsHigh = U"€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8DŽ\x8F\x90‘’“”•–—˜™š›œ\x9DžŸ";

std::size_t unit_size(Encoding encoding) {
  return encoding == Encoding::kUtf32Le || encoding == Encoding::kUtf32Be ? 4 : 2;
}

// Where the byte of weight 256^i stands in a code unit.
std::size_t byte_position(Encoding encoding, std::size_t i) {
  const bool little = encoding == Encoding::kUtf16Le || encoding == Encoding::kUtf32Le;
  return little ? i : unit_size(encoding) - 1 - i;
}

std::u32string code_points(std::string_view bytes, Encoding encoding) {
  std::u32string points;
  if (encoding == Encoding::kWindows1252) {
    for (const unsigned char byte : bytes) {
      points += byte >= 0x80 && byte < 0xA0 ? kWindowsHigh[byte - 0x80] : char32_t{byte};
    }
    return points;
  }
  for (const std::size_t size = unit_size(encoding); bytes.size() >= size;
       bytes.remove_prefix(size)) {
    char32_t unit = 0;
    for (std::size_t i = 0; i < size; ++i) {
      unit |= char32_t{static_cast<unsigned char>(bytes[byte_position(encoding, i)])} << (8 * i);
    }
    if (unit >> 10 == 0x37 && !points.empty() && points.back() >> 10 == 0x36) {
      points.back() = 0x10000 + ((points.back() & 0x3FF) << 10) + (unit & 0x3FF);
    } else {
      points += unit;
    }
  }
  return points;
}

bool is_unsafe(char32_t point) {
  const bool control =
      (point < 0x20 && point != '\n' && point != '\t') || (point >= 0x7F && point < 0xA0);
  const bool reorders =
      (point >= 0x2028 && point <= 0x202E) || (point >= 0x2066 && point <= 0x2069);
  return control || reorders || point == 0xFFFE || point == 0xFFFF;
}

}  // namespace

Encoding detect_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) return Encoding::kUtf8Bom;
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return Encoding::kUtf32Le;
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return Encoding::kUtf32Be;
  if (bytes.starts_with("\xFF\xFE")) return Encoding::kUtf16Le;
  if (bytes.starts_with("\xFE\xFF")) return Encoding::kUtf16Be;
  // Mostly-ASCII UTF-16 has a zero in every other byte.
  std::size_t zeros[2] = {};
  const std::size_t sample = std::min<std::size_t>(bytes.size(), 4096);
  for (std::size_t i = 0; i < sample; ++i) zeros[i % 2] += bytes[i] == '\0' ? 1 : 0;
  if (zeros[1] > sample / 4 && zeros[0] <= zeros[1] / 8) return Encoding::kUtf16Le;
  if (zeros[0] > sample / 4 && zeros[1] <= zeros[0] / 8) return Encoding::kUtf16Be;
  return utf8::is_valid(bytes.begin(), bytes.end()) ? Encoding::kUtf8 : Encoding::kWindows1252;
}

std::string to_utf8(std::string_view bytes, Encoding encoding) {
  if (encoding == Encoding::kUtf8) return std::string(bytes);
  if (encoding == Encoding::kUtf8Bom) return std::string(bytes.substr(3));
  std::string text;
  for (const char32_t point : code_points(bytes, encoding)) {
    if (point == kByteOrderMark && text.empty()) continue;
    const bool valid = point < 0xD800 || (point >= 0xE000 && point <= 0x10FFFF);
    utf8::append(valid ? point : kReplacement, std::back_inserter(text));
  }
  return text;
}

std::string from_utf8(std::string_view text, Encoding encoding) {
  if (encoding == Encoding::kUtf8) return std::string(text);
  if (encoding == Encoding::kUtf8Bom) return "\xEF\xBB\xBF" + std::string(text);
  const std::u32string points = utf8::utf8to32(utf8::replace_invalid(text));
  std::string bytes;
  if (encoding == Encoding::kWindows1252) {
    for (const char32_t point : points) {
      const std::size_t high = kWindowsHigh.find(point);
      bytes += static_cast<char>(high != std::u32string_view::npos ? 0x80 + high
                                 : point < 0x100                   ? point
                                                                   : '?');
    }
    return bytes;
  }
  const auto append = [&](char32_t unit) {
    for (std::size_t i = 0; i < unit_size(encoding); ++i) {
      bytes += static_cast<char>(unit >> (8 * byte_position(encoding, i)));
    }
  };
  for (const char32_t point : kByteOrderMark + points) {
    const bool pair = point >= 0x10000 && unit_size(encoding) == 2;
    if (pair) append(0xD800 + ((point - 0x10000) >> 10));
    append(pair ? 0xDC00 + (point & 0x3FF) : point);
  }
  return bytes;
}

std::string decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes, detect_encoding(bytes));
  if (text.ends_with('\x1A')) text.pop_back();  // The end-of-file mark of DOS editors.
  std::size_t kept = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    text[kept++] = text[i] == '\r' ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

std::string printable(std::string_view bytes) {
  std::string text;
  const auto spell = [&](const char* from, const char* to) {
    for (; from != to; ++from) text += fmt::format("\\x{:02x}", static_cast<unsigned char>(*from));
  };
  for (const char *next = bytes.begin(), *end = bytes.end(); next != end;) {
    const char* const invalid = utf8::find_invalid(next, end);
    while (next != invalid) {
      const char* const start = next;
      if (is_unsafe(utf8::next(next, invalid))) {
        spell(start, next);
      } else {
        text.append(start, next);
      }
    }
    if (next != end) spell(invalid, ++next);
  }
  return text;
}

std::string excerpt(std::string_view bytes, std::size_t limit) {
  if (bytes.size() <= limit) return printable(bytes);
  const auto whole_character = [&](std::size_t at) {
    for (int i = 0; i < 3 && at > 0 && (bytes[at] & 0xC0) == 0x80; ++i) --at;
    return at;
  };
  return printable(bytes.substr(0, whole_character(limit * 3 / 4))) + " [...] " +
         printable(bytes.substr(whole_character(bytes.size() - 1 - limit / 4)));
}

std::vector<std::string_view> split_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\f\v";
  text.remove_prefix(std::min(text.size(), text.find_first_not_of(kSpace)));
  return text.substr(0, text.find_last_not_of(kSpace) + 1);
}

std::string lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
  return result;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace buddylab

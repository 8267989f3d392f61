#include "tools/submission/build/counting.h"

#include <fmt/core.h>

#include <cctype>
#include <stdexcept>

#include "support/text/text.h"

namespace buddylab {
namespace {

// Code that adds to the counter and changes no register and no flag. A 64-bit function may keep
// data in the 128 bytes below its stack pointer, so those are stepped over.
std::string add_to_counter(std::size_t count, Bits bits) {
  if (bits == Bits::k32)
    return fmt::format(
        "pushl %eax; movl %gs:{0}, %eax; leal {1}(%eax), %eax; movl %eax, %gs:{0}; popl %eax\n",
        "buddylab_instructions@ntpoff", count);
  return fmt::format(
      "leaq -128(%rsp), %rsp; pushq %rax; movl %fs:{0}, %eax; leal {1}(%rax), %eax; "
      "movl %eax, %fs:{0}; popq %rax; leaq 128(%rsp), %rsp\n",
      "buddylab_instructions@tpoff", count);
}

}  // namespace

std::string with_counting(std::string_view assembly, Bits bits) {
#ifndef __x86_64__
  throw std::runtime_error("that needs an x86-64 machine");
#endif
  std::string counting;
  // A stretch is a run of instructions that is entered only at the top, and left only at the bottom
  // or by a call. It is counted all at once.
  std::string stretch;
  std::size_t instructions = 0;
  const auto end_stretch = [&] {
    if (instructions > 0) counting += add_to_counter(instructions, bits);
    counting += stretch;
    stretch.clear();
    instructions = 0;
  };
  for (const std::string_view line : split_lines(assembly)) {
    const std::string_view text = trim(line);
    const std::string_view word = text.substr(0, text.find_first_of(" \t"));
    const bool is_label = word.ends_with(':');
    const bool is_instruction =
        !is_label && !word.empty() && std::isalpha(static_cast<unsigned char>(word[0])) != 0;
    if (is_label) end_stretch();
    instructions += is_instruction ? 1 : 0;
    (instructions > 0 ? stretch : counting).append(line).append("\n");
    if (is_instruction && (word.starts_with('j') || word.starts_with("ret"))) end_stretch();
  }
  end_stretch();
  return counting;
}

}  // namespace buddylab

#include "tools/submission/inspect/object.h"

#include <algorithm>
#include <memory>

#include "support/files/files.h"
#include "tools/submission/build/build_error.h"
#include "tools/submission/inspect/elf_tables.h"

namespace buddylab {
namespace {

// The machine code that starts a Valgrind client request, on x86-64, x86 and AArch64.
constexpr std::string_view kValgrindPreambles[] = {"\x48\xC1\xC7\x03\x48\xC1\xC7\x0D",
                                                   "\xC1\xC7\x03\xC1\xC7\x0D\xC1\xC7\x1D",
                                                   "\x8C\x0D\xCC\x93\x8C\x35\xCC\x93"};

// Whether a section holds data that the program can change. Tables of constant pointers are marked
// writable too, but only so that the loader can relocate them, so they do not count.
bool is_writable(const ElfTables::Section& section) {
  const bool read_only_later = (section.name + ".").starts_with(".data.rel.ro.") ||
                               (section.name + ".").starts_with(".init_array.") ||
                               (section.name + ".").starts_with(".fini_array.");
  return (section.header.sh_flags & SHF_WRITE) != 0 && section.header.sh_size > 0 &&
         !read_only_later;
}

// What g++ adds for <iostream> and for exceptions is not the student's state.
bool belongs_to_compiler(const ElfTables::Symbol& symbol) {
  return (symbol.name == "_ZStL8__ioinit" && symbol.entry.st_size == 1) ||
         (symbol.name.starts_with("DW.ref.") && symbol.entry.st_size == sizeof(void*));
}

}  // namespace

bool any_defines(const std::vector<Object>& objects, const std::string& symbol) {
  return std::ranges::any_of(objects,
                             [&](const Object& each) { return each.defined.contains(symbol); });
}

bool any_defines(const std::vector<Object>& objects, const std::string& function,
                 const Interface& interface) {
  return std::ranges::any_of(objects, [&](const Object& each) {
    return !interface.symbol_of(function, each.defined).empty();
  });
}

Object read_object(const std::string& source, const std::string& path) {
  [[maybe_unused]] static const unsigned version = elf_version(EV_CURRENT);
  std::string bytes = read_file(path);
  const std::unique_ptr<Elf, decltype(&elf_end)> elf(elf_memory(bytes.data(), bytes.size()),
                                                     elf_end);
  const ElfTables tables(elf.get());
  if (tables.sections.empty()) throw BuildError(source + " did not compile to an object file.");

  Object object{.source = source, .path = path};
  std::vector<std::uint64_t> unnamed_bytes;
  for (const ElfTables::Section& section : tables.sections) {
    unnamed_bytes.push_back(is_writable(section) ? section.header.sh_size : 0);
    object.writable_bytes += std::min<std::uint64_t>(unnamed_bytes.back(), UINT32_MAX);
    if ((section.header.sh_flags & SHF_EXECINSTR) == 0 || section.data == nullptr ||
        section.data->d_buf == nullptr) {
      continue;
    }
    const std::string_view code(static_cast<const char*>(section.data->d_buf),
                                section.data->d_size);
    for (const std::string_view preamble : kValgrindPreambles) {
      object.talks_to_valgrind |= code.find(preamble) != std::string_view::npos;
    }
  }
  for (const ElfTables::Symbol& symbol : tables.symbols) {
    const GElf_Sym& entry = symbol.entry;
    if (symbol.name.empty() || GELF_ST_TYPE(entry.st_info) == STT_FILE) continue;
    object.has_ifunc |= GELF_ST_TYPE(entry.st_info) == STT_GNU_IFUNC;
    if (GELF_ST_BIND(entry.st_info) != STB_LOCAL) {
      (entry.st_shndx == SHN_UNDEF ? object.undefined : object.defined).insert(symbol.name);
    }
    if (GELF_ST_BIND(entry.st_info) == STB_WEAK || entry.st_shndx == SHN_COMMON) {
      object.weak.insert(symbol.name);
    }
    if (entry.st_shndx == SHN_COMMON) {
      object.variables.push_back(symbol.name);
      object.writable_bytes += std::min<std::uint64_t>(entry.st_size, UINT32_MAX);
    } else if (entry.st_shndx < unnamed_bytes.size() &&
               is_writable(tables.sections[entry.st_shndx])) {
      std::uint64_t& rest = unnamed_bytes[entry.st_shndx];
      rest -= belongs_to_compiler(symbol) ? std::min(rest, entry.st_size) : rest;
      if (belongs_to_compiler(symbol))
        object.writable_bytes -= std::min(object.writable_bytes, entry.st_size);
      else
        object.variables.push_back(symbol.name);
    }
  }
  for (std::size_t i = 0; i < unnamed_bytes.size(); ++i) {
    if (unnamed_bytes[i] > 0) object.variables.push_back(tables.sections[i].name);
  }
  return object;
}

}  // namespace buddylab

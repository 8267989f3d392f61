#pragma once

#include <gelf.h>
#include <cstdint>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

namespace buddylab {

// The sections and symbols of an ELF file, as plain lists. The sections' data points into `elf`,
// which must outlive it. Whatever libelf cannot read is left empty.
struct ElfTables {
  struct Section {
    std::string name;
    GElf_Shdr header{};
    Elf_Data* data = nullptr;
  };
  struct Symbol {
    std::string name;
    GElf_Sym entry{};
  };

  // A place in a section that refers to a symbol.
  struct Relocation {
    std::string_view symbol;
    const Section* section;
    // From the start of the section in an object; an address in an executable.
    std::uint64_t offset;
  };

  explicit ElfTables(Elf* elf);

  std::vector<Relocation> relocations() const;

  std::vector<Section> sections;
  std::vector<Symbol> symbols;
};

// Debian's libdw is not built for threads, so whoever calls it holds this.
std::mutex& libdw_mutex();

// Where the C library's debug information is installed, if it is.
std::string debug_file_of_libc();

// A symbol as its source spells it, without the parameters that C++ adds to it.
std::string readable_symbol(const std::string& symbol);
// The same, with the types of its parameters.
std::string demangled(const std::string& symbol);

}  // namespace buddylab

#include "tools/submission/inspect/elf_tables.h"

#include <cxxabi.h>
#include <dlfcn.h>
#include <elfutils/libdwelf.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <gnu/libc-version.h>
#include <cstddef>
#include <cstdlib>
#include <memory>

#include "support/files/descriptor.h"
#include "support/text/text.h"

namespace buddylab {

ElfTables::ElfTables(Elf* elf) {
  std::size_t names = 0;
  if (elf == nullptr || elf_getshdrstrndx(elf, &names) != 0) return;
  const auto text = [&](std::size_t table, std::size_t offset) {
    const char* const found = elf_strptr(elf, table, offset);
    return std::string(found != nullptr ? found : "");
  };
  sections.emplace_back();
  for (Elf_Scn* next = nullptr; (next = elf_nextscn(elf, next)) != nullptr;) {
    Section& section = sections.emplace_back();
    if (gelf_getshdr(next, &section.header) == nullptr) continue;
    section.name = text(names, section.header.sh_name);
    section.data = elf_getdata(next, nullptr);
    if (section.header.sh_type != SHT_SYMTAB) continue;
    GElf_Sym entry;
    for (int i = 0; gelf_getsym(section.data, i, &entry) != nullptr; ++i) {
      symbols.push_back({text(section.header.sh_link, entry.st_name), entry});
    }
  }
}

std::vector<ElfTables::Relocation> ElfTables::relocations() const {
  std::vector<Relocation> all;
  for (const Section& table : sections) {
    // The tables of the dynamic linker are loaded, and refer to a list of symbols of their own.
    const bool has_addends = table.header.sh_type == SHT_RELA;
    if ((!has_addends && table.header.sh_type != SHT_REL) ||
        (table.header.sh_flags & SHF_ALLOC) != 0 || table.header.sh_info >= sections.size())
      continue;
    GElf_Rel entry;
    const auto read = [&](int index) {
      if (!has_addends) return gelf_getrel(table.data, index, &entry) != nullptr;
      GElf_Rela longer{};
      const bool is_there = gelf_getrela(table.data, index, &longer) != nullptr;
      entry = {longer.r_offset, longer.r_info};
      return is_there;
    };
    for (int i = 0; read(i); ++i) {
      const std::size_t index = GELF_R_SYM(entry.r_info);
      if (index < symbols.size())
        all.push_back({symbols[index].name, &sections[table.header.sh_info], entry.r_offset});
    }
  }
  return all;
}

std::mutex& libdw_mutex() {
  static std::mutex mutex;
  return mutex;
}

std::string debug_file_of_libc() {
  Dl_info libc{};
  if (dladdr(gnu_get_libc_version(), &libc) == 0) return "";
  const Descriptor file(open(libc.dli_fname, O_RDONLY | O_CLOEXEC));
  const std::lock_guard lock(libdw_mutex());
  elf_version(EV_CURRENT);
  const std::unique_ptr<Elf, int (*)(Elf*)> elf(elf_begin(file.get(), ELF_C_READ, nullptr),
                                                elf_end);
  const void* id = nullptr;
  const ssize_t length = elf ? dwelf_elf_gnu_build_id(elf.get(), &id) : 0;
  std::string path = "/usr/lib/debug/.build-id/";
  for (ssize_t i = 0; i < length; ++i)
    path += fmt::format("{:02x}{}", static_cast<const unsigned char*>(id)[i], i == 0 ? "/" : "");
  return path + ".debug";
}

std::string demangled(const std::string& symbol) {
  if (!symbol.starts_with("_Z")) return symbol;
  char* const name = abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr);
  std::string text = replace_all(name != nullptr ? name : symbol, "(anonymous namespace)::", "");
  std::free(name);
  return text;
}

std::string readable_symbol(const std::string& symbol) {
  const std::string text = demangled(symbol);
  return text.substr(0, text.find_first_of("<("));
}

}  // namespace buddylab

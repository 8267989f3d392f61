#include "tools/submission/elf_tables.h"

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

}  // namespace buddylab

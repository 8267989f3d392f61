exports_files(["virtual_alloc.c"])

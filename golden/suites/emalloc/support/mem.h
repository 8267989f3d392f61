/* What the allocator's callers use. */
#ifndef MEM_H
#define MEM_H

void* emalloc(unsigned long size);
void efree(void* ptr);

#endif

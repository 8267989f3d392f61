/* A buddy allocator of pages. TASK.md says what each function must do. */
#ifndef BUDDY_H
#define BUDDY_H

void buddy_init(void);
void* buddy_alloc(int size);
void buddy_free(void* address);
void buddy_dump(void);

#endif

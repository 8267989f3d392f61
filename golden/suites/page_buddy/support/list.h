/* Circular lists with two links. A struct joins a list through a `struct list_head` member, and the
 * list itself is one more `struct list_head`, which belongs to no item. */
#ifndef LIST_H
#define LIST_H

#include <stddef.h>

struct list_head {
  struct list_head* next;
  struct list_head* prev;
};

/* Makes a list empty. */
static inline void INIT_LIST_HEAD(struct list_head* list) { list->next = list->prev = list; }

static inline int list_empty(const struct list_head* list) { return list->next == list; }

/* Puts `link` after `place`. If that is the list itself, it becomes the first item. */
static inline void list_add(struct list_head* link, struct list_head* place) {
  *link = (struct list_head){.next = place->next, .prev = place};
  link->next->prev = link;
  place->next = link;
}

static inline void list_add_tail(struct list_head* link, struct list_head* list) {
  list_add(link, list->prev);
}

/* Takes `link` out of its list. The second also makes it an empty list of its own. */
static inline void list_del(struct list_head* link) {
  link->next->prev = link->prev;
  link->prev->next = link->next;
}

static inline void list_del_init(struct list_head* link) {
  list_del(link);
  INIT_LIST_HEAD(link);
}

static inline void list_move(struct list_head* link, struct list_head* list) {
  list_del(link);
  list_add(link, list);
}

static inline void list_move_tail(struct list_head* link, struct list_head* list) {
  list_del(link);
  list_add_tail(link, list);
}

/* The item of type `type` whose member `member` is `link`. */
#define list_entry(link, type, member) ((type*)((char*)(link) - offsetof(type, member)))

/* Loops over the links of a list. In the second, the body may take `link` out. */
#define list_for_each(link, list) \
  for ((link) = (list)->next; (link) != (list); (link) = (link)->next)
#define list_for_each_safe(link, after, list) \
  for ((link) = (list)->next; (after) = (link)->next, (link) != (list); (link) = (after))

/* Loops over the items themselves. */
#define list_for_each_entry(item, list, member)                                                   \
  for ((item) = list_entry((list)->next, __typeof__(*(item)), member); &(item)->member != (list); \
       (item) = list_entry((item)->member.next, __typeof__(*(item)), member))

#endif

#include "support/list.h"

#define SEAL ((size_t)0x5EA15EA1U)

typedef struct Link {
  struct Link* next;
  size_t seal;
} Link;

static Link* new_link(Rig* rig, Link* next)
{
  Link* const link = TACET_NEW(rig->heap, Link);
  assert_non_null(link);
  TACET_STORE(rig->heap, link->next, next);
  link->seal = SEAL;
  return link;
}

void list_build(Rig* rig, void** root, size_t bytes)
{
  assert_int_equal(tacet_add_root(rig->heap, root, sizeof(*root)), TACET_SUCCESS);
  rig_enter(rig);
  *root = NULL;
  for (size_t i = 0U; i < bytes / sizeof(Link); ++i) {
    *root = new_link(rig, *root);
  }
  tacet_leave(rig->heap, 0.0);
  tacet_prepare(rig->heap);
}

void list_stir(Rig* rig, void** root)
{
  // The long tail comes to hang from the root, or from a new object, and no longer from
  // where a marker may be about to look.
  Link* const first = *root;
  Link* const second = first->next;
  Link* const third = second->next;
  Link* const fresh = new_link(rig, third->next);
  TACET_STORE(rig->heap, third->next, NULL);
  TACET_STORE(rig->heap, first->next, fresh);
  TACET_STORE(rig->heap, second->next, first);
  *root = second;
}

void list_verify(void* const* root, size_t bytes)
{
  size_t count = 0U;
  for (const Link* link = *root; link; link = link->next) {
    count += link->seal == SEAL;
  }
  assert_int_equal(count, bytes / sizeof(Link));
}

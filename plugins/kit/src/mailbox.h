// Passes the latest path from one thread to another, and neither ever waits: a triple
// buffer. The sender and the receiver each own one, and swap it with the third.

#ifndef TACET_KIT_MAILBOX_H
#define TACET_KIT_MAILBOX_H

#include <tacet/lv2/property.h>

#include <stdatomic.h>
#include <stdbool.h>
#include <string.h>

#define MAILBOX_UNREAD 4U

typedef struct {
  char text[TACET_MAX_PATH_LENGTH + 1];
} Path;

typedef struct {
  unsigned sending;
  unsigned received;
  atomic_uint between; ///< An index, perhaps with MAILBOX_UNREAD.
  Path paths[3];
} Mailbox;

/// Sets up zeroed memory.
static inline void mailbox_init(Mailbox* box)
{
  box->received = 1U;
  atomic_init(&box->between, 2U);
}

/// `length` is at most TACET_MAX_PATH_LENGTH.
static inline void mailbox_send(Mailbox* box, const char* text, size_t length)
{
  memcpy(box->paths[box->sending].text, text, length);
  box->paths[box->sending].text[length] = '\0';

  // Releases this buffer's text, and acquires the receiver's last use of the other
  box->sending = atomic_exchange_explicit(&box->between, box->sending | MAILBOX_UNREAD,
                                          memory_order_acq_rel) &
                 ~MAILBOX_UNREAD;
}

/// Returns whether a path has come since the last call.
static inline bool mailbox_receive(Mailbox* box)
{
  // Relaxed, since only this thread clears the bit and the exchange synchronises
  if (!(atomic_load_explicit(&box->between, memory_order_relaxed) & MAILBOX_UNREAD)) {
    return false;
  }
  box->received =
      atomic_exchange_explicit(&box->between, box->received, memory_order_acq_rel) &
      ~MAILBOX_UNREAD;
  return true;
}

/// Returns the path last received, which at first is empty.
static inline const char* mailbox_path(const Mailbox* box)
{
  return box->paths[box->received].text;
}

#endif

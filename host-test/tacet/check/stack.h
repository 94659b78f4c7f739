// Call stacks: taken where a plugin goes wrong, and put into words by another process.

#ifndef TACET_CHECK_STACK_H
#define TACET_CHECK_STACK_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#define STACK_MAX_FRAMES 12U

/// A place in a library, as addr2line takes it.
typedef struct {
  char library[PATH_MAX];
  size_t offset;
} Frame;

/// The frames above this program's own, innermost first.
typedef struct {
  Frame frames[STACK_MAX_FRAMES];
  unsigned count;
} Stack;

/// Loads the unwinder, so that taking a stack allocates nothing.
void stack_prepare(void);

/// Takes the stack of the libraries that led to this call.
void stack_take(Stack* stack);

/// The same for the code that a signal has interrupted. Call it from the handler.
void stack_take_interrupted(Stack* stack);

/// The innermost frame that is in a bundle, or null.
const Frame* stack_plugin_frame(const Stack* stack);

/// The name of a frame's library, without its folder.
const char* frame_file(const Frame* frame);

/// Writes a line for each call, with its source if addr2line can tell that.
void stack_describe(const Stack* stack, char* text, size_t size);

#endif

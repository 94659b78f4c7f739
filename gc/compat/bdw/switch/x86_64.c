#include "switch.h"

typedef struct {
  void* r15;
  void* r14;
  void (*r13)(void*);
  void* r12;
  void* rbx;
  void* rbp;
  void (*resume)(void);
} Frame;

TACET_BDW_HIDDEN void tacet_bdw_first_call(void);

__asm__(".pushsection .text\n"
        ".globl tacet_bdw_switch, tacet_bdw_first_call\n"
        ".hidden tacet_bdw_switch, tacet_bdw_first_call\n"
        ".type tacet_bdw_switch, @function\n"
        ".p2align 4\n"
        "tacet_bdw_switch:\n"
        "  push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15\n"
        "  mov %rsp, (%rdi)\n"
        "  mov %rsi, %rsp\n"
        "  pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp\n"
        "  ret\n"
        ".size tacet_bdw_switch, . - tacet_bdw_switch\n"
        "tacet_bdw_first_call:\n"
        "  .cfi_startproc\n"
        "  .cfi_undefined rip\n" // Ends a backtrace.
        "  mov %r12, %rdi\n"
        "  call *%r13\n"
        "  ud2\n"
        "  .cfi_endproc\n"
        ".popsection\n");

void* tacet_bdw_new_frame(void* top, void (*func)(void*), void* data)
{
  Frame* const frame = (Frame*)top - 1;
  *frame = (Frame){.r13 = func, .r12 = data, .resume = tacet_bdw_first_call};
  return frame;
}

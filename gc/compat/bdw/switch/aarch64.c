#include "switch.h"

typedef struct {
  void (*x19)(void*);
  void* x20;
  void* x21_to_x29[9];
  void (*resume)(void);
  double d8_to_d15[8];
} Frame;

TACET_BDW_HIDDEN void tacet_bdw_first_call(void);

__asm__(".pushsection .text\n"
        ".globl tacet_bdw_switch, tacet_bdw_first_call\n"
        ".hidden tacet_bdw_switch, tacet_bdw_first_call\n"
        ".type tacet_bdw_switch, %function\n"
        ".p2align 4\n"
        "tacet_bdw_switch:\n"
        "  stp x19, x20, [sp, -160]!\n"
        "  stp x21, x22, [sp, 16]; stp x23, x24, [sp, 32]; stp x25, x26, [sp, 48]\n"
        "  stp x27, x28, [sp, 64]; stp x29, x30, [sp, 80]\n"
        "  stp d8, d9, [sp, 96]; stp d10, d11, [sp, 112]\n"
        "  stp d12, d13, [sp, 128]; stp d14, d15, [sp, 144]\n"
        "  mov x2, sp\n"
        "  str x2, [x0]\n"
        "  mov sp, x1\n"
        "  ldp x21, x22, [sp, 16]; ldp x23, x24, [sp, 32]; ldp x25, x26, [sp, 48]\n"
        "  ldp x27, x28, [sp, 64]; ldp x29, x30, [sp, 80]\n"
        "  ldp d8, d9, [sp, 96]; ldp d10, d11, [sp, 112]\n"
        "  ldp d12, d13, [sp, 128]; ldp d14, d15, [sp, 144]\n"
        "  ldp x19, x20, [sp], 160\n"
        "  ret\n"
        ".size tacet_bdw_switch, . - tacet_bdw_switch\n"
        "tacet_bdw_first_call:\n"
        "  .cfi_startproc\n"
        "  .cfi_undefined x30\n" // Ends a backtrace.
        "  mov x0, x20\n"
        "  blr x19\n"
        "  brk 0\n"
        "  .cfi_endproc\n"
        ".popsection\n");

void* tacet_bdw_new_frame(void* top, void (*func)(void*), void* data)
{
  Frame* const frame = (Frame*)top - 1;
  *frame = (Frame){.x19 = func, .x20 = data, .resume = tacet_bdw_first_call};
  return frame;
}

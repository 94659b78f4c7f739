;;; What an instrument can call, besides R4RS and its controls. See program.h.

(define (sample-rate) ((foreign-procedure () double "scheme_sample_rate")))
(define (pressure) ((foreign-procedure () double "scheme_pressure")))
(define (controller number)
  ((foreign-procedure (int) double "scheme_controller") number))
(define (pan! position)
  ((foreign-procedure (double) void "scheme_pan") (exact->inexact position)))
(define (tacet-control index)
  ((foreign-procedure (int) double "scheme_control") index))

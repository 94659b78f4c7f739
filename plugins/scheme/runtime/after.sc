;;; The main loop, which yields once per block and once per new note. See program.h.

(let ((yield (foreign-procedure () void "scheme_yield"))
      (new-sound (foreign-procedure () void* "scheme_new_sound"))
      (choose (foreign-procedure (void*) void "scheme_choose"))
      (key (foreign-procedure () int "scheme_key"))
      (velocity (foreign-procedure () double "scheme_velocity"))
      (frequency (foreign-procedure () double "scheme_frequency"))
      (held (foreign-procedure () int "scheme_held"))
      (wanted (foreign-procedure () int "scheme_wanted"))
      (emit (foreign-procedure (double) void "scheme_emit"))
      (end (foreign-procedure () void "scheme_end"))
      (playing (foreign-procedure () int "scheme_playing")))

  ;; A player renders one block of a voice, and tells whether there will be another.
  (define (make-player sound voice)
    (lambda ()
      (choose sound)
      (do () ((zero? (wanted)) (not (zero? (playing))))
        (let ((sample (voice (frequency) (not (zero? (held))))))
          (if sample (emit (exact->inexact sample)) (end))))))

  (define (start! sound players)
    (let ((voice (make-voice (key) (frequency) (velocity))))
      (if voice
          (let ((player (make-player sound voice)))
            (if (player) (set-cdr! players (cons player (cdr players))))))))

  (define (play! players)
    (cond ((null? (cdr players)))
          (((cadr players)) (play! (cdr players)))
          (else (set-cdr! players (cddr players)) (play! players))))

  (do ((players (list (lambda () #f)))) (#f)
    (yield)
    (if (zero? (new-sound))
        (play! players)
        (start! (new-sound) players))))

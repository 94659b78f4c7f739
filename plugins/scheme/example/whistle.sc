(plugin "urn:example:whistle" "Whistle")

(control release "Release" 0.01 0.2 5 logarithmic (unit "s"))

(preset "Long" (release 3))

(define (make-voice key frequency velocity)
  (let ((phase 0.0)
        (level (* 0.2 velocity))
        (fall (expt 0.001 (/ 1.0 (* (release) (sample-rate))))))
    (lambda (frequency held?)
      (set! phase (+ phase (/ (* 6.283185 frequency) (sample-rate))))
      (if (not held?) (set! level (* level fall)))
      (and (> level 0.00001)
           (* level (sin phase))))))

;;; An instrument for the tests. Most keys give a constant level that counts the notes
;;; so far, and each of the lowest makes one mistake.

(plugin "urn:tacet:test:scheme-probe" "Probe \"quoted\" <b>" (heap 262144 262144))

(define notes 0)
(define label "a")
(define hoard '())

(define (depth n) (if (zero? n) '() (cons n (depth (- n 1)))))

(define (misbehave key)
  (case key
    ((1) (car (if (= key 1) '() (list 1))))
    ((2) (quotient key (- key 2)))
    ((3) (modulo key (- key 3)))
    ((4) (vector-ref (make-vector 2 0) key))
    ((5) (length (depth (* key 1000000))))
    ((6) (do ((i 0 (+ i 2))) ((= i (- key 5)) i)))
    ((7) (do () (#f) (set! hoard (cons (make-vector 100 hoard) hoard))))
    ((8) (vector-length (make-vector (- key 9) 0.0)))
    ((9) (string-length (make-string (- key 10) #\a)))
    ((10) (panic "On purpose"))
    ((11) (sqrt (- 1.0 key)))
    ((12) (controller (* key 100)))
    ((13) (display (list (string->symbol "hello") (if (> key 1) 'world 'you)))
     (newline) 0)
    ((14) (* 0 (quotient (* (- 13 key) 65536 32768) (- 13 key))))
    (else 0)))

;; Leaves by a continuation, past a heap of garbage.
(define (churn n)
  (call-with-current-continuation
    (lambda (return)
      (for-each (lambda (i) (if (= i 1) (return n))) (depth n))
      0)))

(define (make-voice key frequency velocity)
  (set! notes (+ notes 1))
  (string-set! label 0 (integer->char (+ 1 (char->integer (string-ref label 0)))))
  (let ((kept (depth notes)))
    (lambda (frequency held?)
      (and held?
           (+ (misbehave key)
              (- (churn 10) 10)
              (- (char->integer (string-ref label 0)) 97 notes)
              (* 0.01 (length kept)))))))

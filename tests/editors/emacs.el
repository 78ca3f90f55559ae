;;; emacs.el --- The set-up in docs/other-editors.md, in real Emacs  -*- lexical-binding: t -*-

;; Run from the repository's root, with DERILEX naming the binary.

(require 'ert)
(package-initialize)

(defun derilex-test-expect (expected observe)
  "Wait until OBSERVE gives EXPECTED."
  (let ((deadline (+ (float-time) 30)))
    (while (and (not (equal expected (funcall observe))) (< (float-time) deadline))
      (accept-process-output nil 0.05)
      ;; Batch Emacs is never idle.
      (mapc #'timer-event-handler (copy-sequence timer-idle-list))))
  (should (equal expected (funcall observe))))

(defun derilex-test-faces ()
  "The face of each character of the buffer."
  (font-lock-fontify-region (point-min) (point-max))
  (mapcar (lambda (at) (get-text-property at 'face)) (number-sequence 1 (buffer-size))))

(defun derilex-test-diagnostics ()
  "How many diagnostics the buffer has."
  (length (lsp--get-buffer-diagnostics)))

(ert-deftest derilex-documented-set-up ()
  (let* ((project (make-temp-file "derilex" t))
         (grammar (expand-file-name ".derilex/toy.dlx" project)))
    (push (file-name-directory (getenv "DERILEX")) exec-path)
    (setq user-emacs-directory (file-name-as-directory project)
          lsp-auto-guess-root t
          lsp-enable-snippet nil)
    (with-temp-buffer
      (insert-file-contents "docs/other-editors.md")
      (eval-region (search-forward "```elisp") (- (search-forward "```") 3)))
    (make-directory (file-name-directory grammar))
    (copy-file "tests/editors/toy.dlx" grammar)
    (call-process "git" nil nil nil "init" project)
    (write-region "1 @" nil (expand-file-name "a.toy" project))
    (unwind-protect
        (progn
          (find-file (expand-file-name "a.toy" project))
          (derilex-test-expect '(lsp-face-semhl-number nil nil) #'derilex-test-faces)
          (derilex-test-expect 1 #'derilex-test-diagnostics)

          (goto-char (point-max))
          (delete-char -1)
          (insert "x")
          (derilex-test-expect '(lsp-face-semhl-number nil lsp-face-semhl-variable) #'derilex-test-faces)
          (derilex-test-expect 0 #'derilex-test-diagnostics)

          (write-region "files \"*.toy\"\n_ = \" \"\nconstant = any" nil grammar)
          (derilex-test-expect '(font-lock-constant-face nil font-lock-constant-face) #'derilex-test-faces))
      (delete-directory project t))))

;;; emacs.el ends here

version: "2"
linters:
  default: standard
  enable: [copyloopvar, errorlint, ginkgolinter, misspell, nilerr, revive, unconvert]
  settings:
    staticcheck:
      dot-import-whitelist: [github.com/onsi/ginkgo/v2, github.com/onsi/gomega]
  exclusions:
    rules:
      # Ginkgo and Gomega are made to be imported with a dot.
      - path: _test\.go
        linters: [revive]
        text: dot-imports
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

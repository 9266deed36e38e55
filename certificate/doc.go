// Package certificate is the format of sepopt's proofs, and their checker.
//
// [Verify] reads the instance itself and uses exact arithmetic only. It shares the
// file readers with the solvers, but none of their algorithms. The format is
// described in docs/certificates.md, so that anyone can write another checker.
package certificate

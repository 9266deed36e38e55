// Package certificate is the format of sepopt's proofs, and their checker.
//
// [Verify] reads the instance itself and uses exact arithmetic only. It shares the
// file readers with the solvers, but none of their algorithms. The format is
// described in docs/certificates.md, so that anyone can write another checker.
//
// To audit it, begin with verify.go, which says what each status requires. Then
// linear.go checks an LP; subtour.go, connected.go and alledges.go a subtour LP; and
// single.go and paths.go a flow. Only sieve.go computes in floating point, to rule out
// edges. The checker has its own shortest paths and minimum cuts on purpose: a fault
// that it shared with a solver would certify itself.
package certificate

// Package oracletest checks an oracle against the contract, including the part
// that no solver can: that its cuts are valid.
package oracletest

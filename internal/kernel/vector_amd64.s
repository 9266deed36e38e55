//go:build !purego

#include "textflag.h"

#define AXPY4(offset, y) \
	VMOVUPD     offset(DI), y     \
	VFMADD231PD offset(SI), Y0, y \
	VMOVUPD     y, offset(DI)

// func axpyVector(a float64, x, y []float64)
TEXT ·axpyVector(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI

by16:
	CMPQ CX, $16
	JL   by4
	AXPY4(0, Y1)
	AXPY4(32, Y2)
	AXPY4(64, Y3)
	AXPY4(96, Y4)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JMP  by16

by4:
	CMPQ CX, $4
	JL   by1
	AXPY4(0, Y1)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  by4

by1:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (DI), X1
	VFMADD231SD (SI), X0, X1
	VMOVSD      X1, (DI)
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         by1

done:
	VZEROUPPER
	RET

#define MINPLUS4(offset, y) \
	VADDPD  offset(SI), Y0, y \
	VMINPD  offset(DI), y, y  \
	VMOVUPD y, offset(DI)

// func minPlusVector(a float64, x, y []float64)
TEXT ·minPlusVector(SB), NOSPLIT, $0-56
	VBROADCASTSD a+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI

by16:
	CMPQ CX, $16
	JL   by4
	MINPLUS4(0, Y1)
	MINPLUS4(32, Y2)
	MINPLUS4(64, Y3)
	MINPLUS4(96, Y4)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JMP  by16

by4:
	CMPQ CX, $4
	JL   by1
	MINPLUS4(0, Y1)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  by4

by1:
	TESTQ  CX, CX
	JZ     done
	VADDSD (SI), X0, X1
	VMINSD (DI), X1, X1
	VMOVSD X1, (DI)
	ADDQ   $8, SI
	ADDQ   $8, DI
	DECQ   CX
	JMP    by1

done:
	VZEROUPPER
	RET

// func minSumVector(x, y []float64) float64
TEXT ·minSumVector(SB), NOSPLIT, $0-56
	MOVQ    x_base+0(FP), SI
	MOVQ    x_len+8(FP), CX
	MOVQ    y_base+24(FP), DI
	VMOVUPD (SI), Y0
	VADDPD  (DI), Y0, Y0
	VMOVAPD Y0, Y1

by8:
	VMOVUPD (SI), Y2
	VMOVUPD 32(SI), Y3
	VADDPD  (DI), Y2, Y2
	VADDPD  32(DI), Y3, Y3
	VMINPD  Y2, Y0, Y0
	VMINPD  Y3, Y1, Y1
	ADDQ    $64, SI
	ADDQ    $64, DI
	SUBQ    $8, CX
	JG      by8

	VMINPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VMINPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VMINSD       X1, X0, X0
	VZEROUPPER
	MOVSD        X0, ret+48(FP)
	RET

#define DOT4(offset, sum) \
	VMOVUPD     offset(SI), Y4 \
	VFMADD231PD offset(DI), Y4, sum

// func dotVector(x, y []float64) float64
TEXT ·dotVector(SB), NOSPLIT, $0-56
	MOVQ   x_base+0(FP), SI
	MOVQ   x_len+8(FP), CX
	MOVQ   y_base+24(FP), DI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

by16:
	CMPQ CX, $16
	JL   by4
	DOT4(0, Y0)
	DOT4(32, Y1)
	DOT4(64, Y2)
	DOT4(96, Y3)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $16, CX
	JMP  by16

by4:
	CMPQ CX, $4
	JL   reduce
	DOT4(0, Y0)
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $4, CX
	JMP  by4

reduce:
	VADDPD       Y1, Y0, Y0
	VADDPD       Y3, Y2, Y2
	VADDPD       Y2, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VHADDPD      X0, X0, X0

by1:
	TESTQ       CX, CX
	JZ          done
	VMOVSD      (SI), X1
	VFMADD231SD (DI), X1, X0
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        CX
	JMP         by1

done:
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

// The sweeps hold the four rows in R8 to R11, their factors in vector registers
// 4 to 7, and their sums in 0 to 3.
#define BEGIN_SWEEP \
	SHLQ  $3, DX   \
	MOVQ  R12, R13 \
	IMULQ DX, R13

#define BEGIN_BLOCK(f0, f1, f2, f3) \
	LEAQ         (R8)(DX*1), R9  \
	LEAQ         (R8)(DX*2), R10 \
	LEAQ         (R9)(DX*2), R11 \
	VBROADCASTSD (BX), f0        \
	VBROADCASTSD 8(BX), f1       \
	VBROADCASTSD 16(BX), f2      \
	VBROADCASTSD 24(BX), f3      \
	VXORPD       Y0, Y0, Y0      \
	VXORPD       Y1, Y1, Y1      \
	VXORPD       Y2, Y2, Y2      \
	VXORPD       Y3, Y3, Y3      \
	XORQ         AX, AX

#define SWEEP(row, factor, sum, v, p, t) \
	VMOVUPD      (row)(AX*1), t \
	VFNMADD231PD v, factor, t   \
	VMOVUPD      t, (row)(AX*1) \
	VFMADD231PD  p, t, sum

// END_BLOCK sums each of Y0 to Y3 across into u, and moves to the next block.
#define END_BLOCK \
	VHADDPD    Y1, Y0, Y0        \
	VHADDPD    Y3, Y2, Y2        \
	VPERM2F128 $0x21, Y2, Y0, Y1 \
	VBLENDPD   $0x0c, Y2, Y0, Y0 \
	VADDPD     Y1, Y0, Y0        \
	VMOVUPD    Y0, (BX)          \
	ADDQ       R13, R8           \
	LEAQ       (BX)(R12*8), BX   \
	DECQ       CX

#define FOLD(z, y) \
	VEXTRACTF64X4 $1, z, Y8 \
	VADDPD        Y8, y, y

// func sweepVector(matrix, u *float64, v, p []float64, blocks, step int)
TEXT ·sweepVector(SB), NOSPLIT, $0-80
	MOVQ matrix+0(FP), R8
	MOVQ u+8(FP), BX
	MOVQ v_base+16(FP), SI
	MOVQ v_len+24(FP), DX
	MOVQ p_base+40(FP), DI
	MOVQ blocks+64(FP), CX
	MOVQ step+72(FP), R12
	BEGIN_SWEEP

block:
	BEGIN_BLOCK(Y4, Y5, Y6, Y7)

columns:
	VMOVUPD (SI)(AX*1), Y8
	VMOVUPD (DI)(AX*1), Y9
	SWEEP(R8, Y4, Y0, Y8, Y9, Y10)
	SWEEP(R9, Y5, Y1, Y8, Y9, Y11)
	SWEEP(R10, Y6, Y2, Y8, Y9, Y12)
	SWEEP(R11, Y7, Y3, Y8, Y9, Y13)
	ADDQ    $32, AX
	CMPQ    AX, DX
	JL      columns
	END_BLOCK
	JNZ block
	VZEROUPPER
	RET

// func sweepWide(matrix, u *float64, v, p []float64, blocks, step int)
TEXT ·sweepWide(SB), NOSPLIT, $0-80
	MOVQ matrix+0(FP), R8
	MOVQ u+8(FP), BX
	MOVQ v_base+16(FP), SI
	MOVQ v_len+24(FP), DX
	MOVQ p_base+40(FP), DI
	MOVQ blocks+64(FP), CX
	MOVQ step+72(FP), R12
	BEGIN_SWEEP

block:
	BEGIN_BLOCK(Z4, Z5, Z6, Z7)

columns:
	VMOVUPD (SI)(AX*1), Z8
	VMOVUPD (DI)(AX*1), Z9
	SWEEP(R8, Z4, Z0, Z8, Z9, Z10)
	SWEEP(R9, Z5, Z1, Z8, Z9, Z11)
	SWEEP(R10, Z6, Z2, Z8, Z9, Z12)
	SWEEP(R11, Z7, Z3, Z8, Z9, Z13)
	ADDQ    $64, AX
	CMPQ    AX, DX
	JL      columns
	FOLD(Z0, Y0)
	FOLD(Z1, Y1)
	FOLD(Z2, Y2)
	FOLD(Z3, Y3)
	END_BLOCK
	JNZ block
	VZEROUPPER
	RET

// NEXT_TERM points R11 into the row of term AX, and puts its coefficient in Y8.
#define NEXT_TERM \
	MOVQ         (R8)(AX*8), R11 \
	IMULQ        R10, R11        \
	ADDQ         SI, R11         \
	VBROADCASTSD (R9)(AX*8), Y8

// func combineVector(y []float64, matrix *float64, index []int, coef *float64, stride int)
TEXT ·combineVector(SB), NOSPLIT, $0-72
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), DX
	MOVQ matrix+24(FP), SI
	MOVQ index_base+32(FP), R8
	MOVQ index_len+40(FP), CX
	MOVQ coef+56(FP), R9
	SHLQ $3, DX  // bytes left of y
	MOVQ stride+64(FP), R10
	SHLQ $3, R10

by32:
	CMPQ DX, $256
	JL   by8
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	VXORPD Y4, Y4, Y4
	VXORPD Y5, Y5, Y5
	VXORPD Y6, Y6, Y6
	VXORPD Y7, Y7, Y7
	XORQ AX, AX

by32terms:
	NEXT_TERM
	VFMADD231PD 0(R11), Y8, Y0
	VFMADD231PD 32(R11), Y8, Y1
	VFMADD231PD 64(R11), Y8, Y2
	VFMADD231PD 96(R11), Y8, Y3
	VFMADD231PD 128(R11), Y8, Y4
	VFMADD231PD 160(R11), Y8, Y5
	VFMADD231PD 192(R11), Y8, Y6
	VFMADD231PD 224(R11), Y8, Y7
	INCQ AX
	CMPQ AX, CX
	JL   by32terms
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	VMOVUPD Y2, 64(DI)
	VMOVUPD Y3, 96(DI)
	VMOVUPD Y4, 128(DI)
	VMOVUPD Y5, 160(DI)
	VMOVUPD Y6, 192(DI)
	VMOVUPD Y7, 224(DI)
	ADDQ $256, SI
	ADDQ $256, DI
	SUBQ $256, DX
	JMP  by32

by8:
	CMPQ DX, $64
	JL   done
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	XORQ AX, AX

by8terms:
	NEXT_TERM
	VFMADD231PD 0(R11), Y8, Y0
	VFMADD231PD 32(R11), Y8, Y1
	INCQ AX
	CMPQ AX, CX
	JL   by8terms
	VMOVUPD Y0, 0(DI)
	VMOVUPD Y1, 32(DI)
	ADDQ $64, SI
	ADDQ $64, DI
	SUBQ $64, DX
	JMP  by8

done:
	VZEROUPPER
	RET

#define PANEL_COLUMN(offset, top, bottom, factor, s0, s1) \
	VBROADCASTSD offset(R11), factor \
	VFMADD231PD  top, factor, s0     \
	VFMADD231PD  bottom, factor, s1

#define PANEL_STORE(width, s0, s1) \
	VMOVUPD s0, (R10)      \
	VMOVUPD s1, width(R10) \
	ADDQ    R12, R10

// PANEL takes two vectors of rows at a time, and sums their four columns in s.
#define PANEL(width, top, bottom, factor, s0, s1, s2, s3, s4, s5, s6, s7) \
	SHLQ   $3, R9                                \
	SHLQ   $3, DX                                \
	MOVQ   DX, R12                               \
tile:                                            \
	VXORPD Y0, Y0, Y0                            \
	VXORPD Y1, Y1, Y1                            \
	VXORPD Y2, Y2, Y2                            \
	VXORPD Y3, Y3, Y3                            \
	VXORPD Y4, Y4, Y4                            \
	VXORPD Y5, Y5, Y5                            \
	VXORPD Y6, Y6, Y6                            \
	VXORPD Y7, Y7, Y7                            \
	MOVQ   SI, R10                               \
	MOVQ   R8, R11                               \
	MOVQ   CX, AX                                \
term:                                            \
	VMOVUPD (R10), top                           \
	VMOVUPD width(R10), bottom                   \
	PANEL_COLUMN(0, top, bottom, factor, s0, s1)      \
	PANEL_COLUMN(8, top, bottom, factor, s2, s3)      \
	PANEL_COLUMN(16, top, bottom, factor, s4, s5)     \
	PANEL_COLUMN(24, top, bottom, factor, s6, s7)     \
	ADDQ   R9, R10                               \
	ADDQ   $32, R11                              \
	DECQ   AX                                    \
	JNZ    term                                  \
	MOVQ   DI, R10                               \
	PANEL_STORE(width, s0, s1)                   \
	PANEL_STORE(width, s2, s3)                   \
	PANEL_STORE(width, s4, s5)                   \
	PANEL_STORE(width, s6, s7)                   \
	ADDQ   $(2*width), SI                        \
	ADDQ   $(2*width), DI                        \
	SUBQ   $(2*width), DX                        \
	JG     tile                                  \
	VZEROUPPER

// func panelVector(c, a, b *float64, rows, depth, stride int)
TEXT ·panelVector(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), R8
	MOVQ rows+24(FP), DX
	MOVQ depth+32(FP), CX
	MOVQ stride+40(FP), R9
	PANEL(32, Y8, Y9, Y10, Y0, Y1, Y2, Y3, Y4, Y5, Y6, Y7)
	RET

// func panelWide(c, a, b *float64, rows, depth, stride int)
TEXT ·panelWide(SB), NOSPLIT, $0-48
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), R8
	MOVQ rows+24(FP), DX
	MOVQ depth+32(FP), CX
	MOVQ stride+40(FP), R9
	PANEL(64, Z8, Z9, Z10, Z0, Z1, Z2, Z3, Z4, Z5, Z6, Z7)
	RET

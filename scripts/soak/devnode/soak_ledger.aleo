// Both functions take a serial number, a key and an amount. They make a note, and add the amount plus one to the key.
// Serial number 0 halts. Amount 0 is rejected after its write, which must then not show.
program soak_ledger.aleo;

record Note:
    owner as address.private;
    serial as u32.private;

mapping values:
    key as u8.public;
    value as u64.public;

function mint:
    input r0 as u32.public;
    input r1 as u8.public;
    input r2 as u64.public;
    assert.neq r0 0u32;
    cast self.signer r0 into r3 as Note.record;
    async mint r1 r2 into r4;
    output r3 as Note.record;
    output r4 as soak_ledger.aleo/mint.future;

finalize mint:
    input r0 as u8.public;
    input r1 as u64.public;
    get.or_use values[r0] 0u64 into r2;
    add r2 r1 into r3;
    add r3 1u64 into r4;
    set r4 into values[r0];
    assert.neq r1 0u64;

function swap:
    input r0 as u32.public;
    input r1 as u8.public;
    input r2 as u64.public;
    input r3 as Note.record;
    assert.neq r0 0u32;
    cast self.signer r0 into r4 as Note.record;
    async swap r1 r2 into r5;
    output r4 as Note.record;
    output r5 as soak_ledger.aleo/swap.future;

finalize swap:
    input r0 as u8.public;
    input r1 as u64.public;
    get.or_use values[r0] 0u64 into r2;
    add r2 r1 into r3;
    add r3 1u64 into r4;
    set r4 into values[r0];
    assert.neq r1 0u64;

constructor:
    assert.eq edition 0u16;

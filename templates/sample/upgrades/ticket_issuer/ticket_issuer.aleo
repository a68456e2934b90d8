// The next version of ticket_issuer.aleo: the build, with one function more.
import venue_registry.aleo;
program ticket_issuer.aleo;

record Ticket:
    owner as address.private;
    venue as u32.private;

function issue:
    input r0 as address.private;
    input r1 as u32.public;
    call venue_registry.aleo/take_seat r1 into r2;
    cast r0 r1 into r3 as Ticket.record;
    async issue r2 into r4;
    output r3 as Ticket.record;
    output r4 as ticket_issuer.aleo/issue.future;

finalize issue:
    input r0 as venue_registry.aleo/take_seat.future;
    await r0;

function hand_over:
    input r0 as Ticket.record;
    input r1 as address.private;
    cast r1 r0.venue into r2 as Ticket.record;
    output r2 as Ticket.record;

function version:
    output 2u8 as u8.public;

constructor:
    assert.eq edition 0u16;

package io.nxbft.lab.minbft;

import io.nxbft.internal.crypto.Digest;
import io.nxbft.lab.baseline.MemberContext;

/** The trusted component. It gives each step the next counter, so no member can show two histories or leave a step out. */
final class Usig {
    private final MemberContext self;
    private int counter;

    Usig(MemberContext self) {
        this.self = self;
    }

    MinBftMessage.Certified certify(Step step) {
        counter++;
        return new MinBftMessage.Certified(
                self.number(), counter, step, self.sign(digest(self.number(), counter, step)));
    }

    boolean isValid(MinBftMessage.Certified note) {
        return self.isSigned(note.member(), digest(note.member(), note.counter(), note.step()), note.signature());
    }

    private Digest digest(int member, int number, Step step) {
        return Digest.of(self.begin("minbft/step").u8(member).i32(number).put(step));
    }
}

package io.nxbft.kv;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SlotsTest {
    @Test
    void anEntryNeedsNoCopyOnceTheSnapshotHasWrittenIt() throws IOException {
        Slots slots = new Slots();
        byte[] first = new byte[100];
        byte[] second = new byte[100];
        slots.add(first);
        slots.add(second);
        List<Boolean> whileWritingTheSecond = new ArrayList<>();

        slots.capture(new byte[0], 0).writeTo(new ByteArrayOutputStream() {
            @Override
            public void write(byte[] bytes) {
                if (bytes == second) {
                    whileWritingTheSecond.addAll(List.of(slots.isPrivate(0), slots.isPrivate(1)));
                }
            }
        });

        assertThat(whileWritingTheSecond).containsExactly(true, false);
    }
}

package io.mapgrid.internal.codec;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SharingOutTests {

    @Test
    void givesTheBytesOfAPlainOneThroughNestedSectionsAndTruncation() {
        for (int seed = 0; seed < 300; seed++) {
            Out plain = new Out();
            Out sharing = Out.sharing(8);

            write(plain, new Random(seed), 0);
            write(sharing, new Random(seed), 0);

            assertThat(sharing.size()).isEqualTo(plain.size());
            assertThat(sharing.toComposite().joined()).as("seed %d", seed).isEqualTo(plain.toBytes());
            List<Bytes> pieces = sharing.toComposite().split(3000).stream()
                    .map(CompositeBytes::joined)
                    .toList();
            assertThat(new CompositeBytes(pieces).joined()).isEqualTo(plain.toBytes());
            assertThat(pieces).hasSize((plain.size() + 2999) / 3000);
        }
    }

    @Test
    void refersToALargeValueUnlessThatKeepsAMuchLargerArrayAlive() {
        byte[] array = new byte[100_000];

        assertThat(Out.sharing(8)
                        .writeBytes(Bytes.of(array, 5, 20_000))
                        .toComposite()
                        .parts())
                .anyMatch(part -> part.array() == array);
        assertThat(Out.sharing(8).writeBytes(Bytes.of(array, 5, 5000)).isComposite())
                .isFalse();
        assertThat(new Out().writeBytes(Bytes.of(array)).isComposite()).isFalse();
    }

    private static void write(Out out, Random random, int depth) {
        for (int steps = random.nextInt(6); steps > 0; steps--) {
            switch (random.nextInt(depth < 3 ? 5 : 3)) {
                case 0 -> out.writeLong(random.nextLong());
                case 1, 2 -> {
                    byte[] value = new byte[random.nextInt(5000)];
                    random.nextBytes(value);
                    out.writeBytes(Bytes.of(value));
                }
                case 3 -> {
                    int section = out.beginSection();
                    write(out, random, depth + 1);
                    out.endSection(section);
                }
                default -> {
                    int before = out.size();
                    write(out, random, depth + 1);
                    out.truncate(before);
                }
            }
        }
    }
}

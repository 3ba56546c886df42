package io.mapgrid.internal.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.io.IOException;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.jgroups.Address;
import org.jgroups.BytesMessage;
import org.jgroups.Message;
import org.jgroups.ObjectMessage;
import org.jgroups.protocols.TpHeader;
import org.jgroups.protocols.UnicastHeader3;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.util.ByteArrayDataOutputStream;
import org.jgroups.util.Digest;
import org.jgroups.util.SeqnoList;
import org.jgroups.util.UUID;
import org.junit.jupiter.api.Test;

class FramesTests {

    private static final short PROTOCOL = 40;
    private static final Address SENDER = new UUID(1, 1);
    private static final Address SELF = new UUID(2, 2);

    private final Message data = new BytesMessage(SELF, new byte[] {0, 1, 2, 3}, 1, 2)
            .setFlag(Message.Flag.OOB)
            .putHeader(PROTOCOL, UnicastHeader3.createDataHeader(9, (short) 3, true));
    private final Message missing =
            new ObjectMessage(SELF, new SeqnoList(200, 1000).add(1001L).add(1150L));
    private final Message digest = new ObjectMessage(null, new Digest(SENDER, 4, 5))
            .putHeader(PROTOCOL, new GMS.GmsHeader(GMS.GmsHeader.JOIN_REQ, SENDER));

    @Test
    void everyKindOfMessageSurvivesTheWire() throws IOException {
        Message read = read(frame(data));
        assertThat(read.getArray()).containsExactly(1, 2);
        assertThat(read.isFlagSet(Message.Flag.OOB)).isTrue();
        assertThat(read.<UnicastHeader3>getHeader(PROTOCOL).seqno()).isEqualTo(9);
        assertThat(List.of(read.getSrc(), read.getDest())).containsExactly(SENDER, SELF);

        assertThat((Iterable<Long>) read(frame(missing)).<SeqnoList>getObject()).containsExactly(1001L, 1150L);
        assertThat(read(frame(digest)).<Digest>getObject().get(SENDER)).containsExactly(4, 5);
        assertThat(read(frame(digest)).getDest()).isNull();
    }

    @Test
    void headerOfAProtocolThatIsNotInTheStackIsRefused() throws IOException {
        byte[] frame = frame(new BytesMessage(SELF).putHeader(PROTOCOL, new TpHeader("any")));

        assertThatExceptionOfType(ProtocolException.class)
                .isThrownBy(() -> read(frame))
                .withMessageContaining("unknown header");
    }

    @Test
    void damagedFrameIsReadOrRefusedAndNothingElse() throws IOException {
        Random random = new Random(11);
        List<byte[]> frames = List.of(frame(data), frame(missing), frame(digest));
        int refused = 0;
        for (int i = 0; i < 20_000; i++) {
            byte[] frame = frames.get(i % frames.size()).clone();
            for (int flips = random.nextInt(3); flips >= 0; flips--) {
                frame[random.nextInt(frame.length)] = (byte) random.nextInt();
            }
            try {
                read(frame);
            } catch (ProtocolException e) {
                refused++;
            }
        }
        assertThat(refused).isBetween(1000, 19_000);
    }

    private static byte[] frame(Message message) throws IOException {
        ByteArrayDataOutputStream out = new ByteArrayDataOutputStream(64, true);
        int length = Frames.write(message, 0, out);
        return Arrays.copyOf(out.buffer(), length);
    }

    private static Message read(byte[] frame) throws ProtocolException {
        return Frames.read(frame, 0, frame.length, SENDER, SELF);
    }
}

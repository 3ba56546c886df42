package io.mapgrid.internal.cluster;

import io.mapgrid.internal.codec.Bytes;
import java.io.IOException;
import java.net.ProtocolException;
import java.util.Arrays;
import java.util.List;
import org.jgroups.Address;
import org.jgroups.BaseMessage;
import org.jgroups.BytesMessage;
import org.jgroups.Header;
import org.jgroups.Message;
import org.jgroups.ObjectMessage;
import org.jgroups.protocols.FailureDetection;
import org.jgroups.protocols.Frag3Header;
import org.jgroups.protocols.MERGE3;
import org.jgroups.protocols.PingHeader;
import org.jgroups.protocols.UnicastHeader3;
import org.jgroups.protocols.VERIFY_SUSPECT2;
import org.jgroups.protocols.pbcast.GMS;
import org.jgroups.protocols.pbcast.NakAckHeader2;
import org.jgroups.protocols.pbcast.STABLE;
import org.jgroups.util.Bits;
import org.jgroups.util.ByteArrayDataInputStream;
import org.jgroups.util.ByteArrayDataOutputStream;
import org.jgroups.util.Digest;
import org.jgroups.util.Headers;
import org.jgroups.util.SeqnoList;
import org.jgroups.util.Streamable;
import org.jspecify.annotations.Nullable;

/**
 * A JGroups message on the wire.
 *
 * <pre>
 * frame = length:int receipt:int [kind:byte toAll:boolean flags:short headers payload]
 * </pre>
 *
 * The length counts the whole frame. Addresses and the cluster's name are left out, since the handshake settled them.
 * Kinds and headers are closed sets, so no frame can reach Java deserialization, as JGroups' object messages could.
 */
final class Frames {

    static final int PREFIX = 2 * Integer.BYTES;
    static final int MAX_LENGTH = 64 * 1024;

    private static final byte BYTES = 0;
    private static final byte SEQUENCE_NUMBERS = 1;
    private static final byte DIGEST = 2;

    /** One of each protocol in the built-in stack. */
    private static final List<Header> HEADERS = List.of(
            new UnicastHeader3(),
            new Frag3Header(),
            new FailureDetection.HeartbeatHeader(),
            new PingHeader(),
            new MERGE3.MergeHeader(),
            new VERIFY_SUSPECT2.VerifyHeader(),
            new NakAckHeader2(),
            new STABLE.StableHeader(),
            new GMS.GmsHeader());

    private Frames() {}

    /** Appends a frame, which with no message carries the receipt alone, and returns its length. */
    static int write(@Nullable Message message, int receipt, ByteArrayDataOutputStream out) throws IOException {
        int start = out.position();
        out.writeInt(0);
        out.writeInt(receipt);
        if (message != null) {
            Streamable object = message instanceof ObjectMessage ? message.getObject() : null;
            out.writeByte(object == null ? BYTES : object instanceof Digest ? DIGEST : SEQUENCE_NUMBERS);
            out.writeBoolean(message.getDest() == null);
            out.writeShort(message.getFlags(false));
            Headers.writeHeaders(((BaseMessage) message).headers(), out);
            if (object != null) {
                object.writeTo(out);
            } else if (message instanceof CompositePayloadMessage composite) {
                for (Bytes part : composite.payload().parts()) {
                    out.write(part.array(), part.offset(), part.length());
                }
            } else if (message.getLength() > 0) {
                out.write(message.getArray(), message.getOffset(), message.getLength());
            }
        }
        int length = out.position() - start;
        Bits.writeInt(length, out.buffer(), start);
        return length;
    }

    static int length(byte[] buffer, int start) throws ProtocolException {
        int length = Bits.readInt(buffer, start);
        if (length < PREFIX || length > MAX_LENGTH) {
            throw new ProtocolException("a frame of " + length + " bytes, where the limit is " + MAX_LENGTH);
        }
        return length;
    }

    static int receipt(byte[] buffer, int start) {
        return Bits.readInt(buffer, start + Integer.BYTES);
    }

    /** The message of a frame that is longer than its prefix. It shares nothing with the buffer. */
    static Message read(byte[] buffer, int start, int length, Address sender, Address self) throws ProtocolException {
        try {
            ByteArrayDataInputStream in = new ByteArrayDataInputStream(buffer, start + PREFIX, length - PREFIX);
            byte kind = in.readByte();
            Address target = in.readBoolean() ? null : self;
            short flags = in.readShort();
            Header[] headers = readHeaders(in);
            Message message = switch (kind) {
                case BYTES -> new BytesMessage(target, rest(in));
                case SEQUENCE_NUMBERS -> new ObjectMessage(target, readSequenceNumbers(in));
                case DIGEST -> new ObjectMessage(target, filled(new Digest(), in));
                default -> throw new IOException("unknown kind " + kind);
            };
            for (Header header : headers) {
                message.putHeader(header.getProtId(), header);
            }
            return message.setSrc(sender).setFlag(flags, false);
        } catch (IOException | ClassNotFoundException | RuntimeException e) {
            throw (ProtocolException) new ProtocolException("a frame that cannot be read: " + e).initCause(e);
        }
    }

    private static Header[] readHeaders(ByteArrayDataInputStream in) throws IOException, ClassNotFoundException {
        int count = in.readUnsignedShort();
        if (count > HEADERS.size()) {
            throw new IOException(count + " headers");
        }
        Header[] headers = new Header[count];
        for (int i = 0; i < count; i++) {
            short protocol = in.readShort();
            headers[i] = emptyHeader(in.readShort()).setProtId(protocol);
            headers[i].readFrom(in);
        }
        return headers;
    }

    private static Header emptyHeader(short magic) throws IOException {
        for (Header known : HEADERS) {
            if (known.getMagicId() == magic) {
                return known.create().get();
            }
        }
        throw new IOException("unknown header " + magic);
    }

    /** The list is a bit set, which makes room for the size that it reads before it reads the bits. */
    private static Object readSequenceNumbers(ByteArrayDataInputStream in) throws IOException, ClassNotFoundException {
        int start = in.position();
        int bits = in.readInt();
        if (bits > MAX_LENGTH * Byte.SIZE) {
            throw new IOException("more sequence numbers than a frame holds");
        }
        return filled(new SeqnoList(), in.position(start));
    }

    private static byte @Nullable [] rest(ByteArrayDataInputStream in) {
        return in.position() == in.limit() ? null : Arrays.copyOfRange(in.buffer(), in.position(), in.limit());
    }

    private static Object filled(Streamable empty, ByteArrayDataInputStream in)
            throws IOException, ClassNotFoundException {
        empty.readFrom(in);
        return empty;
    }
}

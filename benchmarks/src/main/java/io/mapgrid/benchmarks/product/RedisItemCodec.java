package io.mapgrid.benchmarks.product;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.ToByteBufEncoder;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A hand-written binary form for the keys of one map and for {@link Values}, written straight into Netty's buffer. */
final class RedisItemCodec implements RedisCodec<Long, Object>, ToByteBufEncoder<Long, Object> {

    private static final byte BYTES = 0;
    private static final byte ITEM = 1;
    private static final byte LIST = 2;
    private static final int ITEM_NUMBERS = 8 + 2 + 2 + 8 + 4 + 1;

    private final byte[] prefix;

    RedisItemCodec(String map) {
        prefix = (map + ":").getBytes(UTF_8);
    }

    /** With an exact size, Lettuce needs no temporary buffer. */
    @Override
    public boolean isEstimateExact() {
        return true;
    }

    /** No value is a {@code Long}, so one is a key. */
    @Override
    public int estimateSize(Object keyOrValue) {
        if (keyOrValue instanceof Long) {
            return prefix.length + Long.BYTES;
        }
        if (keyOrValue instanceof byte[] bytes) {
            return 1 + bytes.length;
        }
        if (keyOrValue instanceof Item item) {
            return 1 + size(item);
        }
        int size = 1 + Integer.BYTES;
        for (Object item : (List<?>) keyOrValue) {
            size += size((Item) item);
        }
        return size;
    }

    @Override
    public void encodeKey(Long key, ByteBuf out) {
        out.writeBytes(prefix).writeLong(key);
    }

    @Override
    public void encodeValue(Object value, ByteBuf out) {
        if (value instanceof byte[] bytes) {
            out.writeByte(BYTES).writeBytes(bytes);
        } else if (value instanceof Item item) {
            write(item, out.writeByte(ITEM));
        } else {
            List<?> items = (List<?>) value;
            out.writeByte(LIST).writeInt(items.size());
            items.forEach(item -> write((Item) item, out));
        }
    }

    @Override
    public ByteBuffer encodeKey(Long key) {
        ByteBuf out = Unpooled.buffer(estimateSize(key));
        encodeKey(key, out);
        return out.nioBuffer();
    }

    @Override
    public ByteBuffer encodeValue(Object value) {
        ByteBuf out = Unpooled.buffer(estimateSize(value));
        encodeValue(value, out);
        return out.nioBuffer();
    }

    @Override
    public Long decodeKey(ByteBuffer in) {
        return in.getLong(in.position() + prefix.length);
    }

    @Override
    public Object decodeValue(ByteBuffer in) {
        byte kind = in.get();
        byte[] bytes = new byte[in.remaining()];
        in.get(bytes);
        if (kind == BYTES) {
            return bytes;
        }
        ByteBuffer onHeap = ByteBuffer.wrap(bytes);
        if (kind == ITEM) {
            return readItem(onHeap);
        }
        int count = onHeap.getInt();
        List<Item> items = new ArrayList<>(count);
        for (int i = 0; i < count; i++) {
            items.add(readItem(onHeap));
        }
        return items;
    }

    private static int size(Item item) {
        return ITEM_NUMBERS + ByteBufUtil.utf8Bytes(item.name()) + ByteBufUtil.utf8Bytes(item.category());
    }

    private static void write(Item item, ByteBuf out) {
        out.writeLong(item.id());
        write(item.name(), out);
        write(item.category(), out);
        out.writeDouble(item.price()).writeInt(item.version()).writeBoolean(item.active());
    }

    private static void write(String text, ByteBuf out) {
        int start = out.writerIndex();
        out.writeShort(0);
        out.setShort(start, ByteBufUtil.writeUtf8(out, text));
    }

    private static Item readItem(ByteBuffer in) {
        return new Item(in.getLong(), readText(in), readText(in), in.getDouble(), in.getInt(), in.get() != 0);
    }

    @SuppressWarnings("ByteBufferBackingArray")
    private static String readText(ByteBuffer in) {
        int length = in.getShort();
        int start = in.position();
        in.position(start + length);
        return new String(in.array(), start, length, UTF_8);
    }
}

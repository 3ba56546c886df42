package io.mapgrid.internal.codec;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Currency;
import java.util.Date;
import java.util.IdentityHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The canonical form of a JDK type that holds no other object: a tag and a few fields. Keys and values share these
 * forms, and they decide a key's partition, so they never change.
 */
@SuppressWarnings("JavaUtilDate")
final class Scalar {

    private static final int INTEGER = 0x05;
    private static final int LONG = 0x06;
    private static final int WIDE_LONG = 0x3E;
    private static final int ILL_FORMED_STRING = 0x3F;
    private static final int NUMBER_BYTES = 16;
    private static final Pattern URI_ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

    private static final IdentityHashMap<Class<?>, Scalar> BY_TYPE = new IdentityHashMap<>();
    private static final Map<Integer, Function<In, ?>> UNUSUAL =
            Map.of(WIDE_LONG, Scalar::readWide, ILL_FORMED_STRING, Scalar::readChars);
    private static final @Nullable Scalar[] BY_TAG = new Scalar[Tag.WHOLE_STRING];

    static {
        define(0x01, Boolean.class, (v, out) -> out.writeBoolean(v), In::readBoolean);
        define(0x02, Byte.class, (v, out) -> out.writeByte(v), in -> (byte) in.readByte());
        define(0x03, Short.class, (v, out) -> out.writeInt(v), in -> (short) in.readInt());
        define(0x04, Character.class, (v, out) -> out.writeInt(v), in -> (char) in.readInt());
        define(INTEGER, Integer.class, (v, out) -> out.writeInt(v), In::readInt);
        define(LONG, Long.class, (v, out) -> out.writeLong(v), In::readLong);
        define(
                0x07,
                Float.class,
                (v, out) -> out.writeInt(Float.floatToIntBits(v)),
                in -> Float.intBitsToFloat(in.readInt()));
        define(0x08, Double.class, Scalar::writeDouble, Scalar::readDouble);
        define(0x09, String.class, (v, out) -> out.writeString(v), In::readString);
        define(0x0A, byte[].class, Scalar::writeArray, Scalar::readArray);
        define(0x0B, UUID.class, (v, out) -> out.writeUuid(v), In::readUuid);
        define(0x0C, BigInteger.class, (v, out) -> writeArray(v.toByteArray(), out), Scalar::readBigInteger);
        define(
                0x0D,
                BigDecimal.class,
                (v, out) -> writeArray(v.unscaledValue().toByteArray(), out).writeInt(v.scale()),
                in -> new BigDecimal(readBigInteger(in), in.readInt()));

        define(0x10, Instant.class, Scalar::writeInstant, Scalar::readInstant);
        define(
                0x11,
                Duration.class,
                (v, out) -> out.writeLong(v.getSeconds()).writeInt(v.getNano()),
                in -> Duration.ofSeconds(in.readLong(), in.readInt()));
        define(0x12, LocalDate.class, (v, out) -> out.writeLong(v.toEpochDay()), Scalar::readDate);
        define(0x13, LocalTime.class, (v, out) -> out.writeLong(v.toNanoOfDay()), Scalar::readTime);
        define(0x14, LocalDateTime.class, Scalar::writeDateTime, Scalar::readDateTime);
        define(
                0x15,
                OffsetDateTime.class,
                (v, out) -> writeOffset(v.getOffset(), writeDateTime(v.toLocalDateTime(), out)),
                in -> OffsetDateTime.of(readDateTime(in), readOffset(in)));
        define(
                0x16,
                OffsetTime.class,
                (v, out) ->
                        writeOffset(v.getOffset(), out.writeLong(v.toLocalTime().toNanoOfDay())),
                in -> OffsetTime.of(readTime(in), readOffset(in)));
        define(
                0x17,
                ZonedDateTime.class,
                (v, out) ->
                        writeInstant(v.toInstant(), out).writeString(v.getZone().getId()),
                in -> ZonedDateTime.ofInstant(readInstant(in), ZoneId.of(in.readString())));
        define(0x18, ZoneOffset.class, Scalar::writeOffset, Scalar::readOffset);
        Scalar region =
                define(0x19, ZoneId.class, (v, out) -> out.writeString(v.getId()), in -> ZoneId.of(in.readString()));
        BY_TYPE.put(ZoneId.of("UTC").getClass(), region);
        define(
                0x1A,
                Period.class,
                (v, out) -> out.writeInt(v.getYears()).writeInt(v.getMonths()).writeInt(v.getDays()),
                in -> Period.of(in.readInt(), in.readInt(), in.readInt()));
        define(0x1B, Year.class, (v, out) -> out.writeInt(v.getValue()), in -> Year.of(in.readInt()));
        define(
                0x1C,
                YearMonth.class,
                (v, out) -> out.writeInt(v.getYear()).writeInt(v.getMonthValue()),
                in -> YearMonth.of(in.readInt(), in.readInt()));
        define(
                0x1D,
                MonthDay.class,
                (v, out) -> out.writeInt(v.getMonthValue()).writeInt(v.getDayOfMonth()),
                in -> MonthDay.of(in.readInt(), in.readInt()));

        define(0x20, Date.class, (v, out) -> out.writeLong(v.getTime()), in -> new Date(in.readLong()));
        define(
                0x21,
                java.sql.Date.class,
                (v, out) -> out.writeLong(v.getTime()),
                in -> new java.sql.Date(in.readLong()));
        define(0x22, Time.class, (v, out) -> out.writeLong(v.getTime()), in -> new Time(in.readLong()));
        define(
                0x23,
                Timestamp.class,
                (v, out) -> writeInstant(v.toInstant(), out),
                in -> Timestamp.from(readInstant(in)));
        define(0x24, Locale.class, Scalar::writeLocale, Scalar::readLocale);
        define(
                0x25,
                Currency.class,
                (v, out) -> out.writeString(v.getCurrencyCode()),
                in -> Currency.getInstance(in.readString()));
        define(0x26, URI.class, (v, out) -> out.writeString(v.toString()), in -> URI.create(in.readString()));
        define(
                0x27,
                OptionalInt.class,
                (v, out) -> v.ifPresentOrElse(x -> out.writeBoolean(true).writeInt(x), () -> out.writeBoolean(false)),
                in -> in.readBoolean() ? OptionalInt.of(in.readInt()) : OptionalInt.empty());
        define(
                0x28,
                OptionalLong.class,
                (v, out) -> v.ifPresentOrElse(x -> out.writeBoolean(true).writeLong(x), () -> out.writeBoolean(false)),
                in -> in.readBoolean() ? OptionalLong.of(in.readLong()) : OptionalLong.empty());
        define(
                0x29,
                OptionalDouble.class,
                (v, out) ->
                        v.ifPresentOrElse(x -> writeDouble(x, out.writeBoolean(true)), () -> out.writeBoolean(false)),
                in -> in.readBoolean() ? OptionalDouble.of(readDouble(in)) : OptionalDouble.empty());
    }

    private final int tag;
    private final BiConsumer<Object, Out> writer;
    private final Function<In, ?> reader;

    private Scalar(int tag, BiConsumer<Object, Out> writer, Function<In, ?> reader) {
        this.tag = tag;
        this.writer = writer;
        this.reader = reader;
    }

    private static <T> Scalar define(int tag, Class<T> type, BiConsumer<T, Out> writer, Function<In, T> reader) {
        Scalar scalar = new Scalar(tag, (value, out) -> writer.accept(type.cast(value), out), reader);
        BY_TYPE.put(type, scalar);
        BY_TAG[tag] = scalar;
        return scalar;
    }

    /** The form of exactly this class; a subclass may have more to it. */
    static @Nullable Scalar of(Class<?> type) {
        return BY_TYPE.get(type);
    }

    static boolean isImmutable(Class<?> type) {
        return BY_TYPE.containsKey(type) && type != byte[].class && !Date.class.isAssignableFrom(type);
    }

    /** No more than the size of its form, known without making that. */
    static long leastSize(Object value) {
        if (value instanceof String text) {
            return text.length();
        } else if (value instanceof byte[] array) {
            return array.length;
        } else if (value instanceof BigDecimal decimal) {
            return decimal.unscaledValue().bitLength() / Byte.SIZE;
        }
        return value instanceof BigInteger integer ? integer.bitLength() / Byte.SIZE : 0;
    }

    void write(Object value, Out out) {
        if (value instanceof Long number && isWide(number)) {
            writeWide(number, out.writeByte(WIDE_LONG));
        } else if (value instanceof String text && !isWellFormed(text)) {
            ByteBuffer chars = ByteBuffer.allocate(Math.multiplyExact(2, text.length()));
            chars.asCharBuffer().put(text);
            writeArray(chars.array(), out.writeByte(ILL_FORMED_STRING));
        } else {
            writer.accept(value, out.writeByte(tag));
        }
    }

    /** As {@link #write}, without the look-ups, for the commonest keys. */
    static Bytes encode(int number) {
        return new Out(NUMBER_BYTES).writeByte(INTEGER).writeInt(number).toBytes();
    }

    static Bytes encode(long number) {
        Out out = new Out(NUMBER_BYTES);
        if (isWide(number)) {
            writeWide(number, out.writeByte(WIDE_LONG));
        } else {
            out.writeByte(LONG).writeLong(number);
        }
        return out.toBytes();
    }

    private static boolean isWide(long number) {
        return number >= 1L << 55 || number < -(1L << 55);
    }

    static Object read(int tag, In in) {
        Scalar scalar = tag < BY_TAG.length ? BY_TAG[tag] : null;
        Function<In, ?> reader = scalar != null ? scalar.reader : UNUSUAL.get(tag);
        if (reader == null) {
            throw new In.MalformedException("Unknown tag " + tag);
        }
        return reader.apply(in);
    }

    /** A string or byte array that is a whole key or value needs no length, and gets an array of just its size. */
    static Bytes whole(int tag, byte[] content) {
        byte[] bytes = new byte[content.length + 1];
        // Straight after the allocation, so that the JIT compiler need not fill the array with zeros first.
        System.arraycopy(content, 0, bytes, 1, content.length);
        bytes[0] = (byte) tag;
        return Bytes.of(bytes);
    }

    static String wholeString(Bytes bytes) {
        return new String(bytes.array(), bytes.offset() + 1, bytes.length() - 1, StandardCharsets.UTF_8);
    }

    /** UTF-8 turns every lone surrogate into a question mark, which would make different strings one. */
    static boolean isWellFormed(String text) {
        for (int i = 0; i < text.length(); i++) {
            char unit = text.charAt(i);
            if (Character.isSurrogate(unit)
                    && (++i == text.length() || !Character.isSurrogatePair(unit, text.charAt(i)))) {
                return false;
            }
        }
        return true;
    }

    /** The one spelling of all URIs that equal this one: they ignore case in the scheme, the host and escapes. */
    static URI canonical(URI uri) {
        StringBuilder text = new StringBuilder(uri.toString());
        int at = 0;
        if (uri.getScheme() != null) {
            at = uri.getScheme().length();
            text.replace(0, at, uri.getScheme().toLowerCase(Locale.ROOT));
        }
        if (uri.getHost() != null) {
            at = text.indexOf("//", at) + 2;
            String user = uri.getRawUserInfo() == null ? "" : uri.getRawUserInfo() + "@";
            String port = uri.getPort() < 0 ? "" : ":" + uri.getPort();
            text.replace(
                    at,
                    at + uri.getRawAuthority().length(),
                    user + uri.getHost().toLowerCase(Locale.ROOT) + port);
        }
        return URI.create(
                URI_ESCAPE.matcher(text).replaceAll(escape -> escape.group().toUpperCase(Locale.ROOT)));
    }

    private static String readChars(In in) {
        return ByteBuffer.wrap(readArray(in)).asCharBuffer().toString();
    }

    private static void writeWide(long value, Out out) {
        for (int shift = 56; shift >= 0; shift -= 8) {
            out.writeByte((int) (value >>> shift));
        }
    }

    private static long readWide(In in) {
        long value = 0;
        for (int i = 0; i < Long.BYTES; i++) {
            value = value << 8 | in.readByte();
        }
        return value;
    }

    private static void writeDouble(double value, Out out) {
        writeWide(Double.doubleToLongBits(value), out);
    }

    private static double readDouble(In in) {
        return Double.longBitsToDouble(readWide(in));
    }

    private static Out writeArray(byte[] value, Out out) {
        return out.writeBytes(Bytes.of(value));
    }

    private static byte[] readArray(In in) {
        return in.readBytes().toArray();
    }

    private static BigInteger readBigInteger(In in) {
        return new BigInteger(readArray(in));
    }

    private static Out writeInstant(Instant value, Out out) {
        return out.writeLong(value.getEpochSecond()).writeInt(value.getNano());
    }

    private static Instant readInstant(In in) {
        return Instant.ofEpochSecond(in.readLong(), in.readInt());
    }

    private static LocalDate readDate(In in) {
        return LocalDate.ofEpochDay(in.readLong());
    }

    private static LocalTime readTime(In in) {
        return LocalTime.ofNanoOfDay(in.readLong());
    }

    private static Out writeDateTime(LocalDateTime value, Out out) {
        return out.writeLong(value.toLocalDate().toEpochDay())
                .writeLong(value.toLocalTime().toNanoOfDay());
    }

    private static LocalDateTime readDateTime(In in) {
        return LocalDateTime.of(readDate(in), readTime(in));
    }

    private static void writeOffset(ZoneOffset value, Out out) {
        out.writeInt(value.getTotalSeconds());
    }

    private static ZoneOffset readOffset(In in) {
        return ZoneOffset.ofTotalSeconds(in.readInt());
    }

    /** A language tag drops the parts of a locale that are not well-formed, so such a locale is written in parts. */
    private static void writeLocale(Locale value, Out out) {
        String tag = value.toLanguageTag();
        if (Locale.forLanguageTag(tag).equals(value)) {
            out.writeBoolean(true).writeString(tag);
        } else {
            out.writeBoolean(false).writeString(value.getLanguage());
            out.writeString(value.getCountry()).writeString(value.getVariant());
        }
    }

    private static Locale readLocale(In in) {
        return in.readBoolean()
                ? Locale.forLanguageTag(in.readString())
                : new Locale(in.readString(), in.readString(), in.readString());
    }
}

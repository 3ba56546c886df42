package example.shop;

import example.shop.Shop.Rule;
import example.shop.Shop.Size;
import example.shop.Shop.Sku;
import io.mapgrid.config.Serializer;
import java.io.Externalizable;
import java.io.IOException;
import java.io.ObjectInput;
import java.io.ObjectInputStream;
import java.io.ObjectOutput;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;

/** Classes whose objects are in the golden bytes of released versions. They must stay as they are. */
@SuppressWarnings("serial")
public final class Archive {

    private Archive() {}

    public record Primitives(boolean z, byte b, short s, char c, int i, long l, float f, double d) {}

    public record Boxes(Boolean z, Byte b, Short s, Character c, Integer i, Long l, Float f, Double d) {}

    public record Arrays(int[] numbers, String[] texts, Size[] sizes, Sku[][] skus) {}

    public abstract static class Entity<I> {
        public I id;
        public int version;
    }

    public static class Person extends Entity<Long> {
        public String name;
    }

    /** Hides a field of its superclass. */
    public static final class Customer extends Person {
        @SuppressWarnings("HidingField")
        public String name;

        public Size size;
        public List<Sku> bought;
    }

    public static final class Tags extends ArrayList<String> {
        public String owner;
    }

    public static final class Counts extends LinkedHashMap<String, Integer> {
        public int total;
    }

    /** Writes one of its fields itself. */
    public static final class Streamed implements Serializable {
        public String kept;
        public transient int extra;

        private void writeObject(ObjectOutputStream out) throws IOException {
            out.defaultWriteObject();
            out.writeInt(extra);
        }

        private void readObject(ObjectInputStream in) throws IOException, ClassNotFoundException {
            in.defaultReadObject();
            extra = in.readInt();
        }

        @Override
        public String toString() {
            return kept + extra;
        }
    }

    public static final class External implements Externalizable {
        public String text;

        public External() {}

        @Override
        public void writeExternal(ObjectOutput out) throws IOException {
            out.writeUTF(text);
        }

        @Override
        public void readExternal(ObjectInput in) throws IOException {
            text = in.readUTF();
        }
    }

    /** Travels as its serialization proxy. */
    public static final class Replaced implements Serializable {
        public final int number;

        public Replaced(int number) {
            this.number = number;
        }

        private Object writeReplace() {
            return new Replacement(Integer.toString(number));
        }
    }

    private static final class Replacement implements Serializable {
        private final String digits;

        Replacement(String digits) {
            this.digits = digits;
        }

        private Object readResolve() {
            return new Replaced(Integer.parseInt(digits));
        }
    }

    public record Money(long cents) {}

    public static final class MoneySerializer implements Serializer<Money> {
        @Override
        public Class<Money> type() {
            return Money.class;
        }

        @Override
        public byte[] write(Money money) {
            return ByteBuffer.allocate(Long.BYTES).putLong(money.cents()).array();
        }

        @Override
        public Money read(byte[] bytes) {
            return new Money(ByteBuffer.wrap(bytes).getLong());
        }
    }

    public record Times(int factor) implements Rule {
        @Override
        public Integer apply(Integer number) {
            return number * factor;
        }
    }

    public static Rule lambda(Times times) {
        return number -> times.apply(number) + 1;
    }

    public static Rule methodReference() {
        return Math::negateExact;
    }
}

package io.mapgrid.internal.query;

import io.mapgrid.QueryException;
import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.Codec;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.query.Condition.And;
import io.mapgrid.internal.query.Condition.Between;
import io.mapgrid.internal.query.Condition.Compare;
import io.mapgrid.internal.query.Condition.Constant;
import io.mapgrid.internal.query.Condition.Custom;
import io.mapgrid.internal.query.Condition.InstanceOf;
import io.mapgrid.internal.query.Condition.IsNull;
import io.mapgrid.internal.query.Condition.Like;
import io.mapgrid.internal.query.Condition.Not;
import io.mapgrid.internal.query.Condition.Operator;
import io.mapgrid.internal.query.Condition.Or;
import io.mapgrid.internal.query.Condition.Regex;
import org.jspecify.annotations.Nullable;

/**
 * A condition as bytes. The tree is written here and only its fields go to the codec, so a query on text, numbers or
 * times is sent and read without reflection.
 */
public final class ConditionForm {

    /** On the wire by position, so new ones go last. */
    private enum Tag {
        CONSTANT,
        AND,
        OR,
        NOT,
        IS_NULL,
        COMPARE,
        BETWEEN,
        IN,
        LIKE,
        REGEX,
        INSTANCE_OF,
        CUSTOM
    }

    private static final class NotScalar extends RuntimeException {
        private static final long serialVersionUID = 1;

        NotScalar() {
            super(null, null, false, false);
        }
    }

    private static final Tag[] TAGS = Tag.values();
    private static final Operator[] OPERATORS = Operator.values();

    private final Codec codec;
    private final int most;
    private final boolean onlyScalars;

    public ConditionForm(Codec codec) {
        this(codec, Integer.MAX_VALUE, false);
    }

    private ConditionForm(Codec codec, int most, boolean onlyScalars) {
        this.onlyScalars = onlyScalars;
        this.codec = codec;
        this.most = most;
    }

    /**
     * Recurses, so {@link Conditions#checkLimits} comes first.
     *
     * @throws QueryException as soon as it has come to more than {@code most} bytes
     */
    public Bytes encode(Condition condition, int most) {
        Out out = new Out();
        new ConditionForm(codec, most, false).write(condition, out);
        return out.toBytes();
    }

    public Condition decode(Bytes bytes) {
        return read(new In(bytes));
    }

    /** As {@link #decode}, but null where that would take more than the reading of {@link Codec#isScalar scalars}. */
    public @Nullable Condition decodeIfScalar(Bytes bytes) {
        try {
            return new ConditionForm(codec, most, true).decode(bytes);
        } catch (NotScalar e) {
            return null;
        }
    }

    private void write(Condition condition, Out out) {
        if (condition instanceof Constant constant) {
            out.writeEnum(Tag.CONSTANT).writeBoolean(constant.value());
        } else if (condition instanceof And || condition instanceof Or) {
            out.writeEnum(condition instanceof And ? Tag.AND : Tag.OR).writeList(condition.parts(), this::write);
        } else if (condition instanceof Not not) {
            write(not.negated(), out.writeEnum(Tag.NOT));
        } else if (condition instanceof IsNull isNull) {
            write(Tag.IS_NULL, out, isNull.attribute());
        } else if (condition instanceof Compare compare) {
            write(Tag.COMPARE, out, compare.attribute()).writeEnum(compare.operator());
            writeField(compare.operand(), out);
        } else if (condition instanceof Between between) {
            write(Tag.BETWEEN, out, between.attribute(), between.from(), between.to());
        } else if (condition instanceof Condition.In in) {
            write(Tag.IN, out, in.attribute()).writeList(in.operands(), this::writeField);
        } else if (condition instanceof Like like) {
            write(Tag.LIKE, out, like.attribute(), like.pattern()).writeBoolean(like.ignoreCase());
        } else if (condition instanceof Regex regex) {
            write(Tag.REGEX, out, regex.attribute(), regex.pattern());
        } else if (condition instanceof InstanceOf type) {
            write(Tag.INSTANCE_OF, out, type.className());
        } else {
            write(Tag.CUSTOM, out, ((Custom) condition).predicate());
        }
    }

    private Out write(Tag tag, Out out, Object... fields) {
        out.writeEnum(tag);
        for (Object field : fields) {
            writeField(field, out);
        }
        return out;
    }

    /** Also for text, since the codec keeps half a surrogate pair and {@link Out#writeString} does not. */
    private void writeField(Object field, Out out) {
        Bytes encoded = codec.encodeFunction(field);
        long size = (long) out.size() + encoded.length();
        if (size > most) {
            throw new QueryException("The encoded predicate takes at least " + size
                    + " bytes, and grid.limits.value-size allows " + most);
        }
        out.writeBytes(encoded);
    }

    private Condition read(In in) {
        return switch (in.readEnum(TAGS)) {
            case CONSTANT -> new Constant(in.readBoolean());
            case AND -> new And(in.readList(this::read));
            case OR -> new Or(in.readList(this::read));
            case NOT -> new Not(read(in));
            case IS_NULL -> new IsNull(readText(in));
            case COMPARE -> new Compare(readText(in), in.readEnum(OPERATORS), readField(in));
            case BETWEEN -> new Between(readText(in), readField(in), readField(in));
            case IN -> new Condition.In(readText(in), in.readList(this::readField));
            case LIKE -> new Like(readText(in), readText(in), in.readBoolean());
            case REGEX -> new Regex(readText(in), readText(in));
            case INSTANCE_OF -> new InstanceOf(readText(in));
            case CUSTOM -> readCustom(in);
        };
    }

    private Custom readCustom(In in) {
        if (onlyScalars) {
            throw new NotScalar();
        }
        return new Custom(codec.decodeFunction(in.readBytes()));
    }

    private String readText(In in) {
        return (String) readField(in);
    }

    private Object readField(In in) {
        Bytes field = in.readBytes();
        if (onlyScalars && !Codec.isScalar(field)) {
            throw new NotScalar();
        }
        return codec.decodeFunction(field);
    }
}

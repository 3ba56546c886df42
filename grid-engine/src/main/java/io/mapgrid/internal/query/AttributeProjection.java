package io.mapgrid.internal.query;

import io.mapgrid.query.Projection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The built-in projections: the entry itself if there is no attribute, else one attribute or an array of them. */
@SuppressWarnings("serial") // It travels by the codec, which needs no field to be Serializable.
public final class AttributeProjection implements Projection<Object, Object> {

    private final List<String> attributes;
    private final boolean asArray;
    private transient @Nullable List<AttributePath> paths;

    public AttributeProjection(List<String> attributes, boolean asArray) {
        attributes.forEach(AttributePath::parse);
        this.attributes = new ArrayList<>(attributes);
        this.asArray = asArray;
    }

    /** If the projection is a built-in one, a copy whose attributes mean what they do on this member. */
    @SuppressWarnings("unchecked")
    public static <I, O> Projection<I, O> resolve(Projection<I, O> projection, Extractors extractors) {
        if (!((Object) projection instanceof AttributeProjection builtIn)) {
            return projection;
        }
        AttributeProjection copy = new AttributeProjection(builtIn.attributes, builtIn.asArray);
        copy.attributes.replaceAll(extractors::resolve);
        copy.bind(extractors);
        return (Projection<I, O>) (Projection<?, ?>) copy;
    }

    /** On a copy that another member may have resolved. */
    List<AttributePath> bind(Extractors extractors) {
        List<AttributePath> bound =
                List.copyOf(attributes.stream().map(extractors::path).toList());
        paths = bound;
        return bound;
    }

    public boolean isIdentity() {
        return attributes.isEmpty();
    }

    @Override
    public @Nullable Object transform(Object input) {
        if (isIdentity()) {
            return input;
        }
        List<AttributePath> known = paths;
        if (known == null) {
            known = bind(Extractors.NONE);
        }
        Map.Entry<?, ?> entry = (Map.Entry<?, ?>) input;
        if (!asArray) {
            return known.get(0).read(entry);
        }
        @Nullable Object[] values = new Object[known.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = known.get(i).read(entry);
        }
        return values;
    }
}

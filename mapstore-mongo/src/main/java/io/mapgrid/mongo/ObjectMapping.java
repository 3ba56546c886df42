package io.mapgrid.mongo;

import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import org.bson.BsonDocument;
import org.bson.BsonDocumentReader;
import org.bson.BsonDocumentWriter;
import org.bson.BsonValue;
import org.bson.Document;
import org.bson.UuidRepresentation;
import org.bson.codecs.Codec;
import org.bson.codecs.DecoderContext;
import org.bson.codecs.EncoderContext;
import org.bson.codecs.configuration.CodecConfigurationException;
import org.bson.codecs.configuration.CodecRegistries;
import org.bson.codecs.configuration.CodecRegistry;
import org.bson.types.Decimal128;
import org.jspecify.annotations.Nullable;
import org.springframework.core.ResolvableType;
import org.springframework.core.convert.converter.GenericConverter;
import org.springframework.data.convert.ConverterBuilder;
import org.springframework.data.core.TypeInformation;
import org.springframework.data.mapping.Association;
import org.springframework.data.mongodb.core.convert.MappingMongoConverter;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions.BigDecimalRepresentation;
import org.springframework.data.mongodb.core.convert.NoOpDbRefResolver;
import org.springframework.data.mongodb.core.mapping.MongoMappingContext;
import org.springframework.data.mongodb.core.mapping.MongoPersistentEntity;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;
import org.springframework.util.ClassUtils;

/**
 * Objects to BSON and back, by Spring Data's mapping and the client's codecs. Local dates and times are stored as if in
 * UTC, so that members in different time zones read the same.
 */
final class ObjectMapping {

    static final String TYPE_HINT = "_class";

    private final CodecRegistry codecs;
    private final Codec<Document> documents;
    private final MongoCustomConversions conversions;
    private final MongoMappingContext context = new MongoMappingContext();
    private final MappingMongoConverter converter;

    ObjectMapping(CodecRegistry clientCodecs) {
        this.codecs = withUuids(clientCodecs);
        this.documents = codecs.get(Document.class);
        List<Object> converters = new ArrayList<>();
        converters.addAll(asText(OffsetDateTime.class, OffsetDateTime::parse));
        converters.addAll(asText(ZonedDateTime.class, ZonedDateTime::parse));
        converters.addAll(asText(YearMonth.class, YearMonth::parse));
        converters.add(fromDecimal(BigInteger.class, BigDecimal::toBigIntegerExact));
        converters.add(fromDecimal(Long.class, decimal -> decimal.toBigInteger().longValueExact()));
        this.conversions = MongoCustomConversions.create(options -> options.useNativeDriverJavaTimeCodecs()
                .bigDecimal(BigDecimalRepresentation.DECIMAL128)
                .registerConverters(converters));
        context.setSimpleTypeHolder(conversions.getSimpleTypeHolder());
        this.converter = new MappingMongoConverter(NoOpDbRefResolver.INSTANCE, context);
        converter.setCustomConversions(conversions);
        converter.setCodecRegistryProvider(() -> codecs);
        converter.preserveMapKeys(true);
        converter.afterPropertiesSet();
    }

    /** A client refuses UUIDs until it is told how to write them. */
    private static CodecRegistry withUuids(CodecRegistry codecs) {
        try {
            encode(codecs.get(Document.class), new Document("probe", new UUID(0, 0)));
            return codecs;
        } catch (CodecConfigurationException unspecified) {
            return CodecRegistries.withUuidRepresentation(codecs, UuidRepresentation.STANDARD);
        }
    }

    private static <T> Set<?> asText(Class<T> type, Function<String, T> parse) {
        return ConverterBuilder.writing(type, String.class, Object::toString)
                .andReading(parse)
                .getConverters();
    }

    /** Left to itself, Spring Data reads a decimal as a whole number by way of a double, which drops digits. */
    private static <T> GenericConverter fromDecimal(Class<T> type, Function<BigDecimal, T> read) {
        return ConverterBuilder.reading(Decimal128.class, type, stored -> read.apply(new BigDecimal(stored.toString())))
                .getReadingConverter();
    }

    /** Whether values of the type are one BSON value, with no properties of their own. */
    boolean isSimple(Class<?> type) {
        return conversions.isSimpleType(type) || conversions.hasCustomWriteTarget(type);
    }

    MongoPersistentEntity<?> entity(Class<?> type) {
        return context.getRequiredPersistentEntity(type);
    }

    MongoPersistentEntity<?> entity(MongoPersistentProperty holder) {
        return context.getRequiredPersistentEntity(holder);
    }

    /** Refuses a type with a property, at any depth, that could not be written or read back. */
    void requireMappable(Class<?> type, String setting) {
        check(type, type.getSimpleName(), setting, new HashSet<>());
    }

    private void check(Class<?> declared, String path, String setting, Set<Class<?>> seen) {
        Class<?> type = ClassUtils.resolvePrimitiveIfNecessary(declared);
        if (!seen.add(type) || type.isEnum() || type.isInterface() || type == Object.class || type == Number.class) {
            return;
        }
        if (isSimple(type)) {
            if (!conversions.hasCustomWriteTarget(type) && !hasCodec(type)) {
                throw Settings.refusal(setting, path + " is a " + type.getName() + ", which has no form in BSON");
            }
            return;
        }
        if (type.getPackageName().startsWith("java.")) {
            throw Settings.refusal(setting, path + " is a " + type.getName() + ", which has no form in BSON");
        }
        for (MongoPersistentProperty property : describe(type, path, setting)) {
            String below = path + "." + property.getName();
            if (property.isAssociation()) {
                throw Settings.refusal(setting, below + " refers to another document, which a map store cannot follow");
            }
            if (!property.isMap()
                    || !property.getTypeInformation().getTypeArguments().isEmpty()) {
                check(leafType(property), below, setting, seen);
            }
        }
    }

    private static Class<?> leafType(MongoPersistentProperty property) {
        var type = property.getTypeInformation();
        while (type != null && type.getType() != byte[].class && (type.isCollectionLike() || type.isMap())) {
            type = type.isMap() ? type.getMapValueType() : type.getComponentType();
        }
        return type == null ? Object.class : type.getType();
    }

    private List<MongoPersistentProperty> describe(Class<?> type, String path, String setting) {
        try {
            MongoPersistentEntity<?> entity = entity(type);
            if (entity.getInstanceCreatorMetadata() == null && !Modifier.isAbstract(type.getModifiers())) {
                throw new IllegalArgumentException("it needs one constructor, or one without parameters");
            }
            List<MongoPersistentProperty> properties = new ArrayList<>();
            entity.forEach(properties::add);
            entity.doWithAssociations(
                    (Association<MongoPersistentProperty> association) -> properties.add(association.getInverse()));
            return properties;
        } catch (RuntimeException e) {
            throw Settings.refusal(setting, path + " cannot be mapped" + culprit(type) + ": " + e.getMessage(), e);
        }
    }

    /** Spring Data names the field of the JDK that it could not open, not the user's field that led there. */
    private String culprit(Class<?> type) {
        for (Field field : type.getDeclaredFields()) {
            Class<?> held = field.getType();
            if (!Modifier.isStatic(field.getModifiers()) && !isSimple(held)) {
                try {
                    context.getPersistentEntity(
                            TypeInformation.of(ResolvableType.forField(field)).getRequiredActualType());
                } catch (RuntimeException e) {
                    return " because of its property " + field.getName() + ", a " + held.getName();
                }
            }
        }
        return "";
    }

    private boolean hasCodec(Class<?> type) {
        try {
            codecs.get(type);
            return true;
        } catch (CodecConfigurationException e) {
            return false;
        }
    }

    /** The document of an object with properties. It names the object's class only if that is not the declared one. */
    BsonDocument toDocument(Object value, Class<?> declared) {
        Document document = new Document();
        converter.write(value, document);
        if (value.getClass() == declared) {
            document.remove(TYPE_HINT);
        }
        return encode(document);
    }

    BsonValue toSimple(Object value) {
        return Objects.requireNonNull(encode(new Document("value", converter.convertToMongoType(value)))
                .get("value"));
    }

    Object fromDocument(Document document, Class<?> type) {
        return converter.read(type, document);
    }

    /** Converts a value that {@link #decode} gave. */
    @Nullable
    Object fromSimple(@Nullable Object decoded, Class<?> type) {
        return type.isInstance(decoded)
                ? decoded
                : converter.getConversionService().convert(decoded, type);
    }

    BsonDocument encode(Document document) {
        return encode(documents, document);
    }

    private static BsonDocument encode(Codec<Document> codec, Document document) {
        BsonDocument encoded = new BsonDocument();
        codec.encode(
                new BsonDocumentWriter(encoded),
                document,
                EncoderContext.builder().build());
        return encoded;
    }

    Document decode(BsonDocument document) {
        return documents.decode(
                new BsonDocumentReader(document), DecoderContext.builder().build());
    }
}

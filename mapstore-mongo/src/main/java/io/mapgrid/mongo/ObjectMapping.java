package io.mapgrid.mongo;

import io.mapgrid.GridConfigurationException;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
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
import org.bson.conversions.Bson;
import org.bson.types.Binary;
import org.bson.types.Decimal128;
import org.bson.types.ObjectId;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanClassLoaderAware;
import org.springframework.core.ResolvableType;
import org.springframework.core.convert.converter.GenericConverter;
import org.springframework.data.convert.ConverterBuilder;
import org.springframework.data.convert.CustomConversions;
import org.springframework.data.core.TypeInformation;
import org.springframework.data.mapping.Association;
import org.springframework.data.mapping.context.MappingContext;
import org.springframework.data.mongodb.core.convert.MappingMongoConverter;
import org.springframework.data.mongodb.core.convert.MongoConverter;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions;
import org.springframework.data.mongodb.core.convert.MongoCustomConversions.BigDecimalRepresentation;
import org.springframework.data.mongodb.core.convert.NoOpDbRefResolver;
import org.springframework.data.mongodb.core.mapping.MongoMappingContext;
import org.springframework.data.mongodb.core.mapping.MongoPersistentEntity;
import org.springframework.data.mongodb.core.mapping.MongoPersistentProperty;
import org.springframework.util.ClassUtils;

/** Objects to BSON and back, by one of Spring Data's converters and the client's codecs. */
final class ObjectMapping {

    /** The field of the type hint, unless the application's converter has another. */
    static final String TYPE_HINT = "_class";

    /** One in winter and one in summer, since some zones are UTC for half of the year. */
    private static final List<LocalDateTime> SAMPLE_TIMES =
            List.of(LocalDateTime.of(2024, 1, 15, 12, 0), LocalDateTime.of(2024, 7, 15, 12, 0));

    private static final List<Class<?>> STORED_CLASSES = List.of(
            String.class,
            Boolean.class,
            Integer.class,
            Long.class,
            Double.class,
            Decimal128.class,
            Date.class,
            ObjectId.class,
            Binary.class);

    private final CodecRegistry codecs;
    private final Codec<Document> documents;
    private final MongoConverter converter;
    private final CustomConversions conversions;
    private final MappingContext<? extends MongoPersistentEntity<?>, MongoPersistentProperty> context;
    private final boolean builtIn;
    private final @Nullable String typeKey;

    private ObjectMapping(MongoConverter converter, CodecRegistry codecs, boolean builtIn) {
        this.codecs = codecs;
        this.documents = codecs.get(Document.class);
        this.converter = converter;
        this.conversions = converter.getCustomConversions();
        this.context = converter.getMappingContext();
        this.builtIn = builtIn;
        this.typeKey = typeKeyOf(converter);
    }

    static ObjectMapping of(MongoConverter converter, CodecRegistry clientCodecs) {
        return new ObjectMapping(converter, withUuids(clientCodecs), false);
    }

    /** Local dates and times are stored as if in UTC, so that members in different time zones read the same. */
    static ObjectMapping builtIn(CodecRegistry clientCodecs, Class<?> type) {
        CodecRegistry codecs = withUuids(clientCodecs);
        return new ObjectMapping(newConverter(codecs, type, true), codecs, true);
    }

    /** Local dates and times are stored in the JVM's time zone. */
    static ObjectMapping springDataDefaults(CodecRegistry clientCodecs, Class<?> type) {
        CodecRegistry codecs = withUuids(clientCodecs);
        return new ObjectMapping(newConverter(codecs, type, false), codecs, false);
    }

    private static MongoConverter newConverter(CodecRegistry codecs, Class<?> type, boolean inUtc) {
        List<Object> converters = new ArrayList<>();
        converters.addAll(asText(OffsetDateTime.class, OffsetDateTime::parse));
        converters.addAll(asText(ZonedDateTime.class, ZonedDateTime::parse));
        converters.addAll(asText(YearMonth.class, YearMonth::parse));
        converters.add(fromDecimal(BigInteger.class, BigDecimal::toBigIntegerExact));
        converters.add(fromDecimal(Long.class, decimal -> decimal.toBigInteger().longValueExact()));
        MongoCustomConversions conversions =
                MongoCustomConversions.create(options -> options.useNativeDriverJavaTimeCodecs(inUtc)
                        .bigDecimal(BigDecimalRepresentation.DECIMAL128)
                        .registerConverters(converters));
        MongoMappingContext context = new MongoMappingContext();
        context.setSimpleTypeHolder(conversions.getSimpleTypeHolder());
        MappingMongoConverter converter = new MappingMongoConverter(NoOpDbRefResolver.INSTANCE, context);
        converter.setCustomConversions(conversions);
        converter.setCodecRegistryProvider(() -> codecs);
        converter.preserveMapKeys(true);
        // The grid's threads may not have the application's classes in their context class loader.
        if (converter.getTypeMapper() instanceof BeanClassLoaderAware types && type.getClassLoader() != null) {
            types.setBeanClassLoader(type.getClassLoader());
        }
        converter.afterPropertiesSet();
        return converter;
    }

    private static @Nullable String typeKeyOf(MongoConverter converter) {
        Document hint = new Document();
        converter.getTypeMapper().writeType(Object.class, hint);
        return hint.keySet().stream().findFirst().orElse(null);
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

    /** Whether a converter of the application's writes the whole document. */
    boolean isConvertedToDocument(Class<?> type) {
        return conversions
                .getCustomWriteTarget(type)
                .filter(Bson.class::isAssignableFrom)
                .isPresent();
    }

    boolean hasValueConverter(MongoPersistentProperty property) {
        return conversions.hasValueConverter(property);
    }

    /** Whether a stored value of a simple type means here what it means in the built-in mapping. */
    boolean writesLike(ObjectMapping builtInMapping, Class<?> type) {
        List<?> samples = SAMPLE_TIMES.stream()
                .flatMap(
                        time -> Stream.of(time, time.toLocalDate(), time.toLocalTime(), time.toInstant(ZoneOffset.UTC)))
                .filter(type::isInstance)
                .toList();
        if (!samples.isEmpty()) {
            return samples.stream().allMatch(sample -> toSimple(sample).equals(builtInMapping.toSimple(sample)));
        }
        CustomConversions usual = builtInMapping.conversions;
        Optional<Class<?>> target = conversions.getCustomWriteTarget(type);
        return (target.isEmpty() || target.equals(usual.getCustomWriteTarget(type)))
                && STORED_CLASSES.stream()
                        .allMatch(stored -> !conversions.hasCustomReadTarget(stored, type)
                                || usual.hasCustomReadTarget(stored, type));
    }

    boolean writesAsDate(Class<?> type) {
        return conversions.getCustomWriteTarget(type).equals(Optional.of(Date.class));
    }

    /** This mapping if it is the built-in one, and else that one with the same codecs. */
    ObjectMapping builtInCounterpart(Class<?> type) {
        return builtIn ? this : builtIn(codecs, type);
    }

    boolean isBuiltIn() {
        return builtIn;
    }

    /** Null if the converter writes no type hints. */
    @Nullable
    String typeKey() {
        return typeKey;
    }

    /** The field that names a class, if Spring Data would write one. */
    BsonDocument hintOf(Class<?> type) {
        Document hint = new Document();
        if (!isConvertedToDocument(type)) {
            converter.getTypeMapper().writeType(type, hint);
        }
        return encode(hint);
    }

    /** The declared class, unless the document's type hint names a subclass of it. */
    Class<?> classOf(BsonDocument stored, Class<?> declared) {
        BsonValue hint = typeKey == null ? null : stored.get(typeKey);
        if (hint == null) {
            return declared;
        }
        Class<?> named = converter
                .getTypeMapper()
                .readType(decode(new BsonDocument(typeKey, hint)), TypeInformation.of(declared))
                .getType();
        return declared.isAssignableFrom(named) ? named : declared;
    }

    Stream<Class<?>> knownClasses() {
        return context.getPersistentEntities().stream().map(entity -> entity.getType());
    }

    /** Lets the converter meet a subclass, and returns the classes that it leads to. */
    Set<Class<?>> introduce(Class<?> subclass) {
        try {
            return requireMappable(subclass, "type");
        } catch (GridConfigurationException unmappable) {
            // It may never be stored here. If it is, that write is refused.
            return Set.of();
        }
    }

    MongoPersistentEntity<?> entity(Class<?> type) {
        return context.getRequiredPersistentEntity(type);
    }

    MongoPersistentEntity<?> entity(MongoPersistentProperty holder) {
        return context.getRequiredPersistentEntity(holder);
    }

    /**
     * Refuses a type with a property, at any depth, that could not be written or read back.
     *
     * @return the type and the declared classes of those properties
     */
    Set<Class<?>> requireMappable(Class<?> type, String setting) {
        Set<Class<?>> seen = new HashSet<>();
        check(type, type.getSimpleName(), setting, seen);
        return seen;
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
            if (!hasValueConverter(property)
                    && (!property.isMap()
                            || !property.getTypeInformation().getTypeArguments().isEmpty())) {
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
        if (value.getClass() == declared && typeKey != null && !isConvertedToDocument(declared)) {
            document.remove(typeKey);
        }
        return encode(document);
    }

    BsonValue toSimple(Object value) {
        return Objects.requireNonNull(encode(new Document("value", converter.convertToMongoType(value)))
                .get("value"));
    }

    /** As MongoTemplate converts an id whose property names the type to store. */
    BsonValue toId(Object key, Class<?> storedType) {
        return toSimple(Objects.requireNonNull(converter.getConversionService().convert(key, storedType)));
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

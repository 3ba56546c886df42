package io.mapgrid.internal.codec;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.math.MathContext;
import java.net.Inet4Address;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URL;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.FileSystems;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyFactory;
import java.security.KeyPair;
import java.security.PrivateKey;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.security.interfaces.EdECPrivateKey;
import java.security.interfaces.EdECPublicKey;
import java.security.interfaces.RSAPrivateCrtKey;
import java.security.interfaces.RSAPrivateKey;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.PKCS8EncodedKeySpec;
import java.security.spec.X509EncodedKeySpec;
import java.time.Instant;
import java.util.BitSet;
import java.util.Date;
import java.util.DoubleSummaryStatistics;
import java.util.GregorianCalendar;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Objects;
import java.util.TimeZone;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Pattern;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import javax.security.auth.x500.X500Principal;
import javax.xml.datatype.DatatypeFactory;
import javax.xml.datatype.XMLGregorianCalendar;
import javax.xml.namespace.QName;
import org.jspecify.annotations.Nullable;

/** Stand-ins for the JDK's value types that are not {@link Scalar}s. None of them looks up a host. */
@SuppressWarnings("JavaUtilDate")
final class JdkForms {

    private static final List<StandIn> FORMS = List.of(
            form(URL.class, URL::toExternalForm, text -> new URL((String) text)),
            form(File.class, File::getPath, text -> new File((String) text)),
            form(Path.class, JdkForms::textOf, text -> Path.of((String) text)),
            form(FileTime.class, FileTime::toInstant, instant -> FileTime.from((Instant) instant)),
            addressForm(Inet4Address.class),
            addressForm(Inet6Address.class),
            form(InetSocketAddress.class, JdkForms::partsOf, parts -> socketAddressOf((Object[]) parts)),
            form(ByteBuffer.class, JdkForms::partsOf, parts -> bufferOf((Object[]) parts))
                    .inKeys(buffer -> partsOf(((ByteBuffer) buffer).slice())),
            form(Charset.class, Charset::name, name -> Charset.forName((String) name)),
            form(MathContext.class, MathContext::toString, text -> new MathContext((String) text)),
            form(BitSet.class, BitSet::toByteArray, bytes -> BitSet.valueOf((byte[]) bytes)),
            form(Runtime.Version.class, Runtime.Version::toString, text -> Runtime.Version.parse((String) text)),
            form(QName.class, JdkForms::partsOf, parts -> nameOf((String[]) parts))
                    .inKeys(name -> new String[] {((QName) name).getNamespaceURI(), ((QName) name).getLocalPart(), ""}),
            form(
                    XMLGregorianCalendar.class,
                    XMLGregorianCalendar::toXMLFormat,
                    text -> DatatypeFactory.newDefaultInstance().newXMLGregorianCalendar((String) text)),
            form(
                    javax.xml.datatype.Duration.class,
                    Object::toString,
                    text -> DatatypeFactory.newDefaultInstance().newDuration((String) text)),
            form(X500Principal.class, X500Principal::getEncoded, bytes -> new X500Principal((byte[]) bytes)),
            form(
                    X509Certificate.class,
                    X509Certificate::getEncoded,
                    bytes -> CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream((byte[]) bytes))),
            keyForm(RSAPublicKey.class),
            keyForm(ECPublicKey.class),
            keyForm(EdECPublicKey.class),
            keyForm(PublicKey.class),
            keyForm(RSAPrivateCrtKey.class),
            keyForm(RSAPrivateKey.class),
            keyForm(ECPrivateKey.class),
            keyForm(EdECPrivateKey.class),
            keyForm(PrivateKey.class),
            keyForm(SecretKeySpec.class),
            keyForm(SecretKey.class),
            partsForm(
                    KeyPair.class,
                    pair -> new Object[] {pair.getPublic(), pair.getPrivate()},
                    parts -> new KeyPair((PublicKey) parts[0], (PrivateKey) parts[1])),
            partsForm(
                    Locale.LanguageRange.class,
                    range -> new Object[] {range.getRange(), range.getWeight()},
                    parts -> new Locale.LanguageRange((String) parts[0], (Double) parts[1])),
            form(LongAdder.class, LongAdder::sum, sum -> {
                LongAdder adder = new LongAdder();
                adder.add((Long) sum);
                return adder;
            }),
            form(DoubleAdder.class, DoubleAdder::sum, sum -> {
                DoubleAdder adder = new DoubleAdder();
                adder.add((Double) sum);
                return adder;
            }),
            partsForm(
                    IntSummaryStatistics.class,
                    all -> new Object[] {all.getCount(), all.getMin(), all.getMax(), all.getSum()},
                    parts -> Reflect.create(IntSummaryStatistics.class, parts)),
            partsForm(
                    LongSummaryStatistics.class,
                    all -> new Object[] {all.getCount(), all.getMin(), all.getMax(), all.getSum()},
                    parts -> Reflect.create(LongSummaryStatistics.class, parts)),
            partsForm(
                    DoubleSummaryStatistics.class,
                    all -> new Object[] {all.getCount(), all.getMin(), all.getMax(), all.getSum()},
                    parts -> Reflect.create(DoubleSummaryStatistics.class, parts)));

    /** Values of these types are written by Fory, whose bytes may change. */
    private static final List<StandIn> OF_KEYS = List.of(
            partsForm(
                    Pattern.class,
                    pattern -> new Object[] {pattern.pattern(), pattern.flags()},
                    parts -> Pattern.compile((String) parts[0], (Integer) parts[1])),
            form(TimeZone.class, JdkForms::idOf, id -> TimeZone.getTimeZone((String) id)),
            partsForm(GregorianCalendar.class, JdkForms::partsOf, JdkForms::calendarOf));

    private interface Step<F, T> {
        T apply(F from) throws Exception;
    }

    private JdkForms() {}

    static @Nullable StandIn of(Class<?> type) {
        return find(FORMS, type);
    }

    static @Nullable StandIn ofKey(Class<?> type) {
        return Shape.isJdk(type) ? find(OF_KEYS, type) : null;
    }

    private static @Nullable StandIn find(List<StandIn> forms, Class<?> type) {
        return forms.stream()
                .filter(form -> form.type().isAssignableFrom(type))
                .findFirst()
                .orElse(null);
    }

    private static <T> StandIn form(Class<T> type, Step<T, Object> packer, StandIn.Conversion unpacker) {
        return new StandIn(type, value -> packer.apply(type.cast(value)), unpacker);
    }

    private static <T> StandIn partsForm(Class<T> type, Step<T, Object> packer, Step<Object[], Object> unpacker) {
        return form(type, packer, parts -> unpacker.apply((Object[]) parts));
    }

    private static String textOf(Path path) {
        if (!path.getFileSystem().equals(FileSystems.getDefault())) {
            throw new IllegalArgumentException("it is not of the default file system. Store its URI instead");
        }
        return path.toString();
    }

    private static <T extends InetAddress> StandIn addressForm(Class<T> type) {
        return partsForm(type, address -> partsOf(address, true), JdkForms::addressOf)
                .inKeys(address -> partsOf((InetAddress) address, false));
    }

    /** {@code equals} looks at the bytes alone. */
    private static Object[] partsOf(InetAddress address, boolean whole) {
        String text = address.toString();
        int scope = whole && address instanceof Inet6Address six ? six.getScopeId() : 0;
        return new Object[] {whole ? text.substring(0, text.lastIndexOf('/')) : "", address.getAddress(), scope};
    }

    private static Object addressOf(Object[] parts) throws UnknownHostException {
        String host = parts[0].equals("") ? null : (String) parts[0];
        return parts[2].equals(0)
                ? InetAddress.getByAddress(host, (byte[]) parts[1])
                : Inet6Address.getByAddress(host, (byte[]) parts[1], (Integer) parts[2]);
    }

    private static Object partsOf(InetSocketAddress address) {
        return new Object[] {address.isUnresolved() ? address.getHostString() : address.getAddress(), address.getPort()
        };
    }

    private static Object socketAddressOf(Object[] parts) {
        return parts[0] instanceof InetAddress address
                ? new InetSocketAddress(address, (Integer) parts[1])
                : InetSocketAddress.createUnresolved((String) parts[0], (Integer) parts[1]);
    }

    private static Object partsOf(ByteBuffer buffer) {
        byte[] content;
        if (buffer.hasArray() && buffer.arrayOffset() == 0 && buffer.array().length == buffer.limit()) {
            content = buffer.array();
        } else {
            content = new byte[buffer.limit()];
            buffer.get(0, content);
        }
        return new Object[] {content, buffer.position(), buffer.order().equals(ByteOrder.BIG_ENDIAN)};
    }

    private static Object bufferOf(Object[] parts) {
        return ByteBuffer.wrap((byte[]) parts[0])
                .position((Integer) parts[1])
                .order((Boolean) parts[2] ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
    }

    private static Object partsOf(QName name) {
        return new String[] {name.getNamespaceURI(), name.getLocalPart(), name.getPrefix()};
    }

    private static Object nameOf(String[] parts) {
        return new QName(parts[0], parts[1], parts[2]);
    }

    private static <T extends Key> StandIn keyForm(Class<T> type) {
        return partsForm(
                type,
                key -> new Object[] {key.getAlgorithm(), Objects.requireNonNull(key.getEncoded(), "it has no encoding")
                },
                parts -> keyOf(type, (String) parts[0], (byte[]) parts[1]));
    }

    private static Key keyOf(Class<?> type, String algorithm, byte[] encoded) throws GeneralSecurityException {
        if (SecretKey.class.isAssignableFrom(type)) {
            return new SecretKeySpec(encoded, algorithm);
        }
        KeyFactory keys = KeyFactory.getInstance(algorithm);
        return PublicKey.class.isAssignableFrom(type)
                ? keys.generatePublic(new X509EncodedKeySpec(encoded))
                : keys.generatePrivate(new PKCS8EncodedKeySpec(encoded));
    }

    private static String idOf(TimeZone zone) {
        if (!zone.equals(TimeZone.getTimeZone(zone.getID()))) {
            throw new IllegalArgumentException("its ID does not stand for its rules. Use a ZoneId in the key");
        }
        return zone.getID();
    }

    private static Object partsOf(GregorianCalendar calendar) {
        if (calendar.getClass() != GregorianCalendar.class) {
            throw new IllegalArgumentException("it is not Gregorian. Use a ZonedDateTime in the key");
        }
        return new Object[] {
            calendar.getTimeInMillis(),
            calendar.getTimeZone(),
            calendar.isLenient(),
            calendar.getFirstDayOfWeek(),
            calendar.getMinimalDaysInFirstWeek(),
            calendar.getGregorianChange()
        };
    }

    private static Object calendarOf(Object[] parts) {
        GregorianCalendar calendar = new GregorianCalendar((TimeZone) parts[1]);
        calendar.setLenient((Boolean) parts[2]);
        calendar.setFirstDayOfWeek((Integer) parts[3]);
        calendar.setMinimalDaysInFirstWeek((Integer) parts[4]);
        calendar.setGregorianChange((Date) parts[5]);
        calendar.setTimeInMillis((Long) parts[0]);
        return calendar;
    }
}

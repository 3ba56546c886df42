package io.mapgrid.spring.internal.hazelcast;

import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.regex.Pattern;
import javax.xml.XMLConstants;
import javax.xml.parsers.ParserConfigurationException;
import javax.xml.parsers.SAXParserFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.origin.Origin;
import org.xml.sax.Attributes;
import org.xml.sax.InputSource;
import org.xml.sax.Locator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;
import org.xml.sax.helpers.DefaultHandler;

/** Reads XML into nodes. A DOCTYPE is refused, so there are no entities, and no schema is ever fetched. */
final class XmlConfigParser extends DefaultHandler {

    private static final Pattern DECLARATION = Pattern.compile("^\\s*<\\?xml\\s[^>]*\\?>");

    private final SourceFile source;
    private final Deque<ConfigNode> open = new ArrayDeque<>();
    private @Nullable Locator locator;

    private XmlConfigParser(SourceFile source) {
        this.source = source;
    }

    /** Returns a node that stands for the document; its only child is the root element. */
    static ConfigNode read(SourceFile source, String text) {
        // The text is decoded already. Without its declaration, blank lines above that do no harm.
        String body =
                DECLARATION.matcher(text).replaceFirst(found -> found.group().replaceAll("[^\n]", " "));
        ConfigNode document = new ConfigNode(source, null, "", source.at(0, 0));
        XmlConfigParser tree = new XmlConfigParser(source);
        tree.open.push(document);
        try {
            SAXParserFactory factory = SAXParserFactory.newDefaultInstance();
            factory.setFeature(XMLConstants.FEATURE_SECURE_PROCESSING, true);
            factory.setFeature("http://apache.org/xml/features/disallow-doctype-decl", true);
            factory.newSAXParser().parse(new InputSource(new StringReader(body)), tree);
        } catch (SAXParseException e) {
            throw FileDecoder.unreadable(source.file(), "line " + e.getLineNumber() + ": " + e.getMessage(), e);
        } catch (SAXException | ParserConfigurationException | IOException e) {
            throw FileDecoder.unreadable(source.file(), e.toString(), e);
        }
        return document;
    }

    @Override
    public void setDocumentLocator(Locator locator) {
        this.locator = locator;
    }

    @Override
    public void startElement(String uri, String localName, String name, Attributes attributes) throws SAXException {
        if (open.size() > SourceFile.MAX_DEPTH) {
            throw new SAXParseException("elements are nested more than " + SourceFile.MAX_DEPTH + " deep", locator);
        }
        Origin origin = locator == null
                ? source.at(0, 0)
                : source.at(locator.getLineNumber() - 1, locator.getColumnNumber() - 1);
        ConfigNode element = open.element().addChild(withoutPrefix(name), origin);
        for (int i = 0; i < attributes.getLength(); i++) {
            if (!attributes.getQName(i).startsWith("xmlns")) {
                element.addChild(withoutPrefix(attributes.getQName(i)), origin).addText(attributes.getValue(i));
            }
        }
        open.push(element);
    }

    @Override
    public void characters(char[] characters, int start, int length) {
        open.element().addText(new String(characters, start, length));
    }

    @Override
    public void endElement(String uri, String localName, String name) {
        open.pop();
    }

    private static String withoutPrefix(String name) {
        return name.substring(name.indexOf(':') + 1);
    }
}

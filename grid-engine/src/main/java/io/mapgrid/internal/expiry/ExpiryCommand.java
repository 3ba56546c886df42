package io.mapgrid.internal.expiry;

import io.mapgrid.internal.codec.Bytes;
import io.mapgrid.internal.codec.In;
import io.mapgrid.internal.codec.Out;
import io.mapgrid.internal.partition.Result;
import io.mapgrid.internal.shard.MapCommand;
import io.mapgrid.internal.shard.MapWire;

/** What is asked of each shard's owner about the expiry of the whole map. */
sealed interface ExpiryCommand extends MapCommand {

    static void addReaders(MapWire wire) {
        wire.addCommand(34, (map, in) -> new Read(map));
        wire.addCommand(35, (map, in) -> new Update(map, ExpirySetting.read(in)));
    }

    /** The result's value is the shard's {@link ExpirySetting}, if it has one. */
    record Read(Bytes map) implements ExpiryCommand {

        static ExpirySetting settingIn(Result result) {
            return result.value() == null ? ExpirySetting.UNSET : ExpirySetting.read(new In(result.value()));
        }

        @Override
        public int kind() {
            return 34;
        }

        @Override
        public boolean writes() {
            return false;
        }

        @Override
        public void writeFields(Out out) {}
    }

    /** Gives the shard the setting, unless it has that or a later one. */
    record Update(Bytes map, ExpirySetting setting) implements ExpiryCommand {

        @Override
        public int kind() {
            return 35;
        }

        @Override
        public boolean makesShard() {
            return true;
        }

        @Override
        public void writeFields(Out out) {
            setting.writeTo(out);
        }
    }
}

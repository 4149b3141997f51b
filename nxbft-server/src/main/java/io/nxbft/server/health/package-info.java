/** Internal. Where every part of a replica says what is wrong with it, and what it wants monitoring to show. */
@NullMarked
package io.nxbft.server.health;

import org.jspecify.annotations.NullMarked;

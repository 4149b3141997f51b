/** Internal. Requests and replies, which travel, are ordered and are remembered in batches. */
@NullMarked
package io.nxbft.internal.request;

import org.jspecify.annotations.NullMarked;
